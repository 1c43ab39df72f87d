"""The short cuts through the compiler keep Python's meaning, and numba's types."""

import math

import numba
import numpy as np
import pytest

from garchlib._compile import compiled

NUMBERS = [-7, 2, -2.5, 0.75]


def operations(a, b):
    return a + b, a - b, a * b, a / b, a // b, a % b, a < b, a == b, min(a, b), max(b, a, 1), a**2


def elements(array, i, j):
    array[i, j] = 100
    array[j, -1] += array[-2, i]
    return array[i, j] + array[np.uint64(1), 0] + array[i][j] + (3, 5, 8)[j]


def extremes(a, b):
    return min(a, b), max(a, b)


def test_arithmetic_is_pythons_with_numbas_types():
    ours, usual = compiled(operations), numba.njit(operations)
    for a in NUMBERS:
        for b in NUMBERS:
            assert ours(a, b) == pytest.approx(operations(a, b), rel=1e-15)
            assert list(map(type, ours(a, b))) == list(map(type, usual(a, b)))


@pytest.mark.parametrize(
    "array",
    [
        np.arange(12.0).reshape(3, 4),
        np.arange(12).reshape(3, 4),
        np.arange(12.0).reshape(4, 3).T,
        np.arange(12, dtype=np.float32).reshape(3, 4),
    ],
    ids=["floats", "integers", "by column", "short floats"],
)
def test_an_index_may_count_from_either_end(array):
    ours = compiled(elements)
    for i in range(-3, 3):
        for j in range(-3, 3):
            actual, expected = array.copy("K"), array.copy("K")
            assert ours(actual, i, j) == elements(expected, i, j)
            np.testing.assert_array_equal(actual, expected)


@pytest.mark.skipif(numba.config.DISABLE_JIT, reason="needs the compiler")
def test_an_array_that_is_read_only_is_not_written():
    array = np.zeros((3, 4))
    array.flags.writeable = False
    with pytest.raises(numba.TypingError):
        compiled(elements)(array, 0, 0)


def test_an_extreme_with_a_nan_is_the_first_argument():
    ours = compiled(extremes)
    np.testing.assert_array_equal(ours(math.nan, 1.0), [math.nan, math.nan])
    assert ours(1.0, math.nan) == (1, 1)
    assert ours(-math.inf, math.inf) == (-math.inf, math.inf)
