"""SBX and polynomial mutation on one variable. One engine calls them as Python, the other compiles them."""

from semirep.jit import inline

# A child that equals a parent is mutated again at most this many times, as the mutation probability may be 0.
MOST_REMUTATIONS = 10


def sbx_children(low: float, high: float, lower: float, upper: float, index: float, u: float) -> tuple[float, float]:
    """Return the two children of the parents low < high, within the bounds (Deb and Agrawal 1995), for a uniform u.

    >>> [round(child, 6) for child in sbx_children(4, 6, -1e9, 1e9, index=1, u=0.125)]  # a spread of √(2u) = ½
    [4.5, 5.5]
    """
    span, exponent = high - low, index + 1.0
    left = u * (2.0 - (span / (span + 2.0 * (low - lower))) ** exponent)
    right = u * (2.0 - (span / (span + 2.0 * (upper - high))) ** exponent)
    left_spread = (left if left <= 1.0 else 1.0 / (2.0 - left)) ** (1.0 / exponent)
    right_spread = (right if right <= 1.0 else 1.0 / (2.0 - right)) ** (1.0 / exponent)
    first, second = 0.5 * (low + high - left_spread * span), 0.5 * (low + high + right_spread * span)
    return min(max(first, lower), upper), min(max(second, lower), upper)


def polynomial_step(x: float, lower: float, upper: float, index: float, u: float) -> float:
    """Return x after polynomial mutation within the bounds (Deb and Goyal 1996), for a uniform u.

    >>> round(polynomial_step(5, 0, 10, index=1, u=0.25), 6)  # 5 + 10 · (√(½ + ½ · ¼) − 1)
    2.905694
    """
    span, exponent = upper - lower, index + 1.0
    if span <= 0:
        return x
    if u < 0.5:
        step = (2.0 * u + (1.0 - 2.0 * u) * ((upper - x) / span) ** exponent) ** (1.0 / exponent) - 1.0
    else:
        step = 1.0 - (2.0 - 2.0 * u + (2.0 * u - 1.0) * ((x - lower) / span) ** exponent) ** (1.0 / exponent)
    return float(min(max(x + step * span, lower), upper))


compiled_sbx_children = inline(sbx_children)
compiled_polynomial_step = inline(polynomial_step)
