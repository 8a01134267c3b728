"""exp and log as polynomials. The C library's are calls, which stop a loop from being vectorised."""

import math

import numpy as np

from semirep.jit import inline

_LN2_HIGH = 6.93147180369123816490e-01  # its low bits are zero, so n · _LN2_HIGH is exact
_LN2_LOW = 1.90821492927058770002e-10
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(13))
_ATANH_SERIES = tuple(1 / (2 * power + 1) for power in range(10, -1, -1))
_MANTISSA = 2**52
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD


@inline
def exp(z: float) -> float:
    """e^z within 1e-15 for |z| ≤ 600, and constant beyond, so that nothing overflows."""
    z = z if z < 600.0 else 600.0
    z = z if z > -600.0 else -600.0
    # Adding 2^52 rounds to a whole number n and leaves n + 1023, the exponent of 2^n, in the low bits.
    shifted = z * (1 / math.log(2)) + (_MANTISSA + 1023.0)
    n = shifted - (_MANTISSA + 1023.0)
    r = (z - n * _LN2_HIGH) - n * _LN2_LOW
    # Estrin's scheme: its short chains keep the vector units busier than Horner's.
    c, r2 = _EXP_SERIES, r * r
    r4 = r2 * r2
    low = (c[0] + c[1] * r) + r2 * (c[2] + c[3] * r)
    middle = (c[4] + c[5] * r) + r2 * (c[6] + c[7] * r)
    high = (c[8] + c[9] * r) + r2 * (c[10] + c[11] * r) + r4 * c[12]
    power_of_two = np.int64(np.float64(shifted).view(np.int64) << 52).view(np.float64)
    return float((low + r4 * (middle + r4 * high)) * power_of_two)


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
    return exp(p * log(x if x > 1e-300 else 1e-300))
