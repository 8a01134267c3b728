"""For researchers: a comparison's page, tables and figures."""
