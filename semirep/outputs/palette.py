"""The colours of the pictures and the report."""

LAND, BORDER = "#f6f4ee", "#555555"
CITY, CITY_EDGE = "#ffe56b", "#a88a00"
PROTECTED, PROTECTED_EDGE = "#a5d6a0", "#3f8f46"
PLAN, EXISTING, SPARE = "#d9480f", "#222222", "#b5b5b5"
ROAD, MOVED = "#b9b2a4", "#00897b"
REFERENCE = "#f0b6b6"
# From the cheapest site to the least opposed.
RAMP = ("#0b1140", "#1f4fb0", "#4aa3e8", "#dff3ff")
