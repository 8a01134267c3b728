"""The colours of the pictures and the report. The background is pale, so that the sites stand out."""

import colorsys

LAND, BORDER, SEA = "#fffdf0", "#666666", "#d9e9f5"
TOWN = "#77716a"
PEOPLE_RGB = (120, 70, 140)
# The forbidden land around towns, and other forbidden land.
CITY, CITY_EDGE = "#f3e6b3", "#a88a00"
PROTECTED, PROTECTED_EDGE = "#dcdad8", "#b0aca8"
# The hatching of each kind of forbidden land, in a close view.
RULES = ("#2f7d3a", "#2b6cb0", "#9c4221", "#555555", "#6b46c1", "#8a6d00")
PLAN, PLAN_TEXT = "#d9480f", "#a83400"
EXISTING, SPARE, PROPOSED = "#222222", "#b5b5b5", "#7b2fbe"
ROAD, ROUTE, MOVED = "#a89678", "#f08c3a", "#00897b"
REFERENCE = "#f0b6b6"
# From the cheapest site to the least opposed.
RAMP = ("#0b1140", "#1f4fb0", "#4aa3e8", "#dff3ff")
# Allowed land, from the nearest to the front to the farthest behind it that is still shaded.
SHADES = ("#4caf62", "#7cc788", "#a5daa6", "#c9e9c3", "#e6f5de")
FALLBACK, SPECK = "#c2185b", "#00a651"

# For the settings of a study: Okabe and Ito's colours, which colour-blind readers can tell apart.
SETTINGS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#555555")


def colour_of_setting(number: int) -> str:
    """Return a colour for the settings from 0 on. After the first seven, each hue is a golden angle from the last."""
    if number < len(SETTINGS):
        return SETTINGS[number]
    red, green, blue = (round(255 * part) for part in colorsys.hsv_to_rgb(0.382 * number % 1, 0.8, 0.8))
    return f"#{red:02x}{green:02x}{blue:02x}"
