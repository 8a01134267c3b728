"""exp, log and bearings in plain arithmetic. The C library's are calls, which stop a loop from being vectorised."""

import math

import numpy as np

from semirep.jit import inline

_LN2_HIGH = 6.93147180369123816490e-01  # its low bits are zero, so n · _LN2_HIGH is exact
_LN2_LOW = 1.90821492927058770002e-10
_ATANH_SERIES = tuple(1 / (2 * power + 1) for power in range(10, -1, -1))
# atan(t) / t as a polynomial in t², from the highest power down. It is a Chebyshev fit for |t| ≤ tan(π/8).
_ATAN_SERIES = (
    -0.03768168090947984,
    0.0697591580517648,
    -0.08992988699373544,
    0.11103511753002321,
    -0.1428539011102477,
    0.19999993164725466,
    -0.3333333327827441,
    0.9999999999992787,
)
_MANTISSA = 2**52
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD


@inline
def exp_fraction(z: float) -> tuple[float, float]:
    """Return e^z as numerator and denominator. It is within 2e-15 for |z| ≤ 600, and constant beyond.

    It is 2^n · e^r with |r| ≤ ½ ln 2, and e^r is its Padé approximant of degree 5. The logistic has to divide
    anyway, so there the fraction costs half the operations of a polynomial.
    """
    z = z if z < 600.0 else 600.0
    z = z if z > -600.0 else -600.0
    # Adding 2^52 rounds to a whole number n and leaves n + 1023, the exponent of 2^n, in the low bits.
    shifted = z * (1 / math.log(2)) + (_MANTISSA + 1023.0)
    n = shifted - (_MANTISSA + 1023.0)
    r = (z - n * _LN2_HIGH) - n * _LN2_LOW
    square = r * r
    even, odd = (square * 30.0 + 3360.0) * square + 30240.0, (square + 420.0) * square + 15120.0
    power_of_two = np.int64(np.float64(shifted).view(np.int64) << 52).view(np.float64)
    return float((even + r * odd) * power_of_two), even - r * odd


@inline
def log(x: float) -> float:
    """ln x for x ≥ 1e-300: with x = 2^n · m and m in [√½, √2), it is n ln 2 + 2 atanh((m − 1) / (m + 1))."""
    bits = np.float64(x).view(np.int64)
    n = (bits - _SQRT_HALF_BITS) >> 52
    m = np.int64(bits - (n << 52)).view(np.float64)
    s = (m - 1.0) / (m + 1.0)
    series = 0.0
    for coefficient in _ATANH_SERIES:
        series = series * (s * s) + coefficient
    return float(n * _LN2_HIGH + (2.0 * s * series + n * _LN2_LOW))


@inline
def power(x: float, p: float) -> float:
    """x^p for x ≥ 0 and p ≥ 0, with 0^0 = 1."""
    above, below = exp_fraction(p * log(x if x > 1e-300 else 1e-300))
    return above / below


@inline
def bearing(east: float, north: float) -> float:
    """Return the direction of a step as a share of a full turn, clockwise from north. It is within 1e-13.

    The angle from the nearer axis is at most π/4. Above π/8, atan(t) = π/4 + atan((t − 1) / (t + 1)) shrinks it.
    """
    across, along = abs(east), abs(north)
    shorter, longer = (across, along) if across < along else (along, across)
    is_wide = shorter > (math.sqrt(2) - 1) * longer
    t = (shorter - longer if is_wide else shorter) / (shorter + longer if is_wide else longer + 1e-300)
    # The terms are paired, which halves the chain of operations that wait for each other.
    c7, c6, c5, c4, c3, c2, c1, c0 = _ATAN_SERIES
    z = t * t
    square = z * z
    high, low = (c7 * z + c6) * square + (c5 * z + c4), (c3 * z + c2) * square + (c1 * z + c0)
    turn = (t * (0.5 / math.pi)) * (high * (square * square) + low) + (0.125 if is_wide else 0.0)
    turn = 0.25 - turn if across > along else turn
    turn = 0.5 - turn if north < 0 else turn
    return 1.0 - turn if east < 0 else turn
