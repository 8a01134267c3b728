"""The largest input that semirep accepts. docs/formats.md has the same table, and a test keeps them equal."""

CITIES = 1_000_000
TABLE_ROWS = 1_000_000
SHEET_CELLS = 10_000_000
VERTICES = 2_000_000
ROAD_NODES = 3_000_000
ROAD_SITES = 2_000_000
# Sites times towns, at four bytes each.
ROAD_DISTANCES = 250_000_000
RASTER_CELLS = 25_000_000
POPULATION_CELLS = 5_000_000
POPULATION_RASTER_CELLS = 500_000_000
EXTRACT_BYTES = 2_500_000_000
OSM_NODES = 40_000_000
OSM_FEATURES = 1_000_000
FILE_BYTES = 300_000_000
FACILITIES = 50
EXISTING = 1_000
LISTED_SITES = 10_000
# Listed sites times towns, at eight bytes each.
LISTED_JOURNEYS = 50_000_000
CANDIDATES = 10_000
NESTING = 32
POPULATION = 10_000
REFERENCE_SET = 200
REPEATS = 10_000
EVALUATIONS = 10**12
SEED = 2**63 - 1 - REPEATS
# The exponent of the lp norm. Beyond it, rounding spoils the slopes that the proof rests on.
NORM_EXPONENT = 1e15
CURVE_POINTS = 10_000
CURVE_EXPONENT = 100
ROSE_SECTORS = 360
SLOWEST_KMH = 0.01
FASTEST_KMH = 200
SMALLEST_EPSILON = 1e-6
# Sums of products of three such numbers still fit a float.
MAGNITUDE = 1e30
