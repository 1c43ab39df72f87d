"""The returns as every likelihood sees them: scaled to variance 1."""

import math
from typing import NamedTuple

import numpy as np

from garchlib._arguments import Floats
from garchlib._series import dot

FEWEST_RETURNS = 10
NU_RANGE = (2.05, 500.0)


class Sample(NamedTuple):
    """Returns as ``centre + scale * y``, and the start of the recursion for ``y``."""

    y: Floats
    centre: float
    scale: float
    start: Floats
    with_mean: bool


def standardise(values: Floats, *, with_mean: bool) -> Sample:
    """Give the search the same problem whatever the unit of the returns."""
    centre = float(values.sum()) / values.size if with_mean else 0.0
    y = values - centre
    scale = math.sqrt(dot(y, y) / y.size)
    y /= scale
    return Sample(y, centre, scale, np.array([1.0, 0.0, 1.0]), with_mean)
