"""Elementary functions without branches or library calls, so that loops that use them vectorise.

Each is good to 12 digits or more.
"""

import math

import numpy as np

from penguin_sd.jit import formula

TINY = 1e-300
FAR_DEPTH = 5.0

_LN2_HIGH, _LN2_LOW = 0.693147180369123816490, 1.90821492927058770002e-10
_ROUNDER = 1.5 * 2.0**52
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(13, -1, -1))
_ATANH_SERIES = tuple(2 / power for power in range(19, 0, -2))
_BITS_OF_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))

_TAIL_PIVOT, _FARTHEST_SD = 5.0, 37.0


def _fit_normal_tail() -> tuple[float, ...]:
    """A polynomial for the tail area with its fast-falling factors divided out (Shepherd and Laframboise 1981)."""

    def smooth_part(folded: float) -> float:
        sds = _TAIL_PIVOT * (1 + folded) / (1 - folded)
        return 0.5 * math.erfc(sds / math.sqrt(2)) * math.exp(sds * sds / 2) * (sds + _TAIL_PIVOT)

    reach = [-1, (_FARTHEST_SD - _TAIL_PIVOT) / (_FARTHEST_SD + _TAIL_PIVOT)]
    fitted = np.polynomial.Chebyshev.interpolate(np.vectorize(smooth_part), 21, reach)
    return tuple(float(term) for term in fitted.convert(kind=np.polynomial.Polynomial).coef[::-1])


_NORMAL_TAIL = _fit_normal_tail()

# fmt: off
# Wichura (1988), algorithm AS 241: numerators and denominators, highest power first.
_CENTRE = (
    (2.5090809287301226727e3, 3.3430575583588128105e4, 6.7265770927008700853e4, 4.5921953931549871457e4,
     1.3731693765509461125e4, 1.9715909503065514427e3, 1.3314166789178437745e2, 3.3871328727963666080),
    (5.2264952788528545610e3, 2.8729085735721942674e4, 3.9307895800092710610e4, 2.1213794301586595867e4,
     5.3941960214247511077e3, 6.8718700749205790830e2, 4.2313330701600911252e1, 1.0),
)
_TAIL = (
    (7.74545014278341407640e-4, 2.27238449892691845833e-2, 2.41780725177450611770e-1, 1.27045825245236838258,
     3.64784832476320460504, 5.76949722146069140550, 4.63033784615654529590, 1.42343711074968357734),
    (1.05075007164441684324e-9, 5.47593808499534494600e-4, 1.51986665636164571966e-2, 1.48103976427480074590e-1,
     6.89767334985100004550e-1, 1.67638483018380384940, 2.05319162663775882187, 1.0),
)
_FAR_TAIL = (
    (2.01033439929228813265e-7, 2.71155556874348757815e-5, 1.24266094738807843860e-3, 2.65321895265761230930e-2,
     2.96560571828504891230e-1, 1.78482653991729133580, 5.46378491116411436990, 6.65790464350110377720),
    (2.04426310338993978564e-15, 1.42151175831644588870e-7, 1.84631831751005468180e-5, 7.86869131145613259100e-4,
     1.48753612908506148525e-2, 1.36929880922735805310e-1, 5.99832206555887937690e-1, 1.0),
)
# fmt: on


@formula
def clip(value: float, low: float, high: float) -> float:
    raised = value if value > low else low
    return raised if raised < high else high


@formula
def _polynomial(coefficients: tuple[float, ...], point: float) -> float:
    """An even number of coefficients, highest power first. Two short chains run faster than one long one."""
    square, odd, even = point * point, coefficients[0], coefficients[1]
    for index in range(2, len(coefficients), 2):
        odd = odd * square + coefficients[index]
        even = even * square + coefficients[index + 1]
    return odd * point + even


@formula
def exp(power: float) -> float:
    """Held within e^±700."""
    power = clip(power, -700.0, 700.0)
    shifted = power * (1 / math.log(2)) + _ROUNDER
    doublings = shifted - _ROUNDER
    remainder = (power - doublings * _LN2_HIGH) - doublings * _LN2_LOW
    scale = np.int64((np.float64(shifted).view(np.int64) + 1023) << 52).view(np.float64)
    return _polynomial(_EXP_SERIES, remainder) * scale


@formula
def log(value: float) -> float:
    """For values of `TINY` and above."""
    bits = np.float64(value).view(np.int64)
    exponent = (bits - _BITS_OF_ROOT_HALF) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    ratio = (mantissa - 1) / (mantissa + 1)
    return np.float64(np.int32(exponent)) * math.log(2) + ratio * _polynomial(_ATANH_SERIES, ratio * ratio)


@formula
def logistic(logit: float) -> float:
    return 1 / (1 + exp(-logit))


@formula
def log_logistic(logit: float) -> float:
    return -log(1 + exp(-logit))


@formula
def normal_probability(sds: float) -> float:
    """The standard normal distribution function, precise far into the lower tail."""
    distance = clip(abs(sds), 0.0, _FARTHEST_SD)
    shrink = 1 / (distance + _TAIL_PIVOT)
    tail = (
        exp(-0.5 * distance * distance)
        * shrink
        * _polynomial(_NORMAL_TAIL, (distance - _TAIL_PIVOT) * shrink)
    )
    return 1 - tail if sds > 0 else tail


@formula
def tail_depth(probability: float) -> float:
    """The first half of `normal_quantile`, which runs faster in a loop of its own."""
    return math.sqrt(-log(clip(1 - probability if probability > 0.5 else probability, TINY, 0.5)))


@formula
def normal_quantile(probability: float, depth: float) -> float:
    """The inverse of `normal_probability`, for a depth up to `FAR_DEPTH`."""
    offset = probability - 0.5
    inner, outer, central = 0.180625 - offset * offset, depth - 1.6, abs(offset) <= 0.425
    above = (
        offset * _polynomial(_CENTRE[0], inner)
        if central
        else math.copysign(_polynomial(_TAIL[0], outer), offset)
    )
    return above / (_polynomial(_CENTRE[1], inner) if central else _polynomial(_TAIL[1], outer))


@formula
def far_normal_quantile(probability: float, depth: float) -> float:
    """The same beyond `FAR_DEPTH`, which is one chance in 10¹¹."""
    outer = depth - FAR_DEPTH
    return math.copysign(
        _polynomial(_FAR_TAIL[0], outer) / _polynomial(_FAR_TAIL[1], outer), probability - 0.5
    )
