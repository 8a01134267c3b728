"""semirep"""
