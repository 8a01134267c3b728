"""What a front is worth and which site to take: plain functions of arrays."""
