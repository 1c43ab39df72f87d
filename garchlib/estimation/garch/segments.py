"""The variance recursion and its derivatives, in four segments of the series at once.

A recursion cannot be vectorised along time, but this one is linear in its state. So each segment
is first run from the state 0, in a lane of its own. Its true end is that result, plus what is left
of its start. That gives every true start in turn, and a second run finds the states in between.

The series is dealt out for this: place 4 r + k holds return r of segment k. The first segments are
longer by one, so that the n returns fill the first n places.

A state is h and its derivatives by (m, w, a, b), (mm, ma, mb, wb, ab, bb) and (g, mg, gb). These
letters stand for mu, omega, alpha at a fixed leverage, beta and the leverage. The others are 0.
"""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np

from garchlib._arguments import Floats
from garchlib._compile import inner
from garchlib._lanes import HALF, if_negative, load_half, store

SEGMENTS, STATES = HALF, 14
# The state of which each is the derivative by beta, or -1.
_PARENTS = np.array([-1, -1, -1, -1, 0, -1, -1, 1, 2, 3, 4, -1, -1, 11])


def deal(series: Floats) -> Floats:
    """The series in its places, and zeros up to the end of a row that it does not fill."""
    n = series.size
    dealt = np.zeros(n - n % SEGMENTS + SEGMENTS)
    for k, segment in enumerate(_segments(n)):
        dealt[k:n:SEGMENTS] = series[segment]
    return dealt


def collect(dealt: Floats, n: int) -> Floats:
    """Undo ``deal`` along the last axis, and add the place that follows the last return."""
    series = np.empty((*dealt.shape[:-1], n + 1))
    for k, segment in enumerate(_segments(n)):
        series[..., segment] = dealt[..., k:n:SEGMENTS]
    series[..., n] = dealt[..., -1]
    return series


@lru_cache(maxsize=1)
def _segments(n: int) -> list[slice]:
    rows, longer = divmod(n, SEGMENTS)
    starts = [k * rows + min(k, longer) for k in range(SEGMENTS + 1)]
    return [slice(*ends) for ends in pairwise(starts)]


@inner
def of_a_fall(theta: Floats) -> float:
    """The coefficient of the square of a negative shock."""
    return float(theta[5] if theta.size > 5 else theta[2])


@inner
def first_state(theta: Floats, start: Floats, state: Floats) -> None:
    """Of the first return, into the first column."""
    mu, omega, p = theta[0], theta[1], (theta[2] + of_a_fall(theta)) / 2 + theta[3]
    level = start[0] + mu * (start[1] + mu * start[2])
    slope = start[1] + 2 * mu * start[2]
    state[0, 0], state[1, 0], state[2, 0] = omega + p * level, p * slope, 1
    state[3, 0] = state[4, 0] = level
    state[5, 0], state[6, 0], state[7, 0] = 2 * p * start[2], slope, slope
    state[8, 0] = state[9, 0] = state[10, 0] = state[13, 0] = 0.0
    state[11, 0], state[12, 0] = level / 2, slope / 2


@inner
def begin(y: Floats, n: int, theta: Floats, start: Floats, state: Floats, path: Floats) -> None:
    """Put the start of each segment into its column of ``state``. ``path`` is room to work in."""
    rows, longer, beta = n // SEGMENTS, n % SEGMENTS, theta[3]
    for i in range(STATES):
        for k in range(SEGMENTS):
            state[i, k] = path[i, k] = 0.0
    advance(y, 0, y.size, theta, state, path, 0)
    for i in range(STATES):
        for k in range(SEGMENTS):
            path[i, k] = state[i, k] if k < longer else path[i, k]
    first_state(theta, start, state)
    # What is left of a start: a power of beta, with its first two derivatives.
    lowest = math.pow(beta, max(rows - 2.0, 0.0))
    middle = beta * lowest if rows > 1 else 1.0
    left = beta * middle if rows else 1.0
    slope, bend = rows * middle, rows * (rows - 1) * lowest
    for k in range(SEGMENTS - 1):
        a, b, c = left, slope, bend
        if k < longer:
            a, b, c = beta * left, left + beta * slope, 2 * slope + beta * bend
        for i in range(STATES):
            inherited = b * state[_PARENTS[i], k] if _PARENTS[i] >= 0 else 0.0
            state[i, k + 1] = path[i, k] + a * state[i, k] + inherited
        state[10, k + 1] += b * state[4, k] + c * state[0, k]


@inner
def advance(
    y: Floats, first: int, count: int, theta: Floats, state: Floats, path: Floats, keep: int
) -> None:
    """Carry ``state`` over ``count`` places from ``first``.

    The states on the way go into ``path``: all if ``keep`` is 1, and if it is 0 the last row.
    """
    mu, omega, up, beta, down = theta[0], theta[1], theta[2], theta[3], of_a_fall(theta)
    skipped = 0 if keep else count - SEGMENTS
    h, m, w = load_half(state, (0, 0)), load_half(state, (1, 0)), load_half(state, (2, 0))
    a, b, mm = load_half(state, (3, 0)), load_half(state, (4, 0)), load_half(state, (5, 0))
    ma, mb, wb = load_half(state, (6, 0)), load_half(state, (7, 0)), load_half(state, (8, 0))
    ab, bb = load_half(state, (9, 0)), load_half(state, (10, 0))
    for t in range(0, count, SEGMENTS):
        if t >= skipped:
            at = t - skipped
            store(path, (0, at), h)
            store(path, (1, at), m)
            store(path, (2, at), w)
            store(path, (3, at), a)
            store(path, (4, at), b)
            store(path, (5, at), mm)
            store(path, (6, at), ma)
            store(path, (7, at), mb)
            store(path, (8, at), wb)
            store(path, (9, at), ab)
            store(path, (10, at), bb)
        e = load_half(y, first + t) - mu
        alpha, twice, square = if_negative(e, down, up), e + e, e * e
        mm, ma, mb = (alpha + alpha) + beta * mm, beta * ma - twice, m + beta * mb
        wb, ab, bb = w + beta * wb, a + beta * ab, (b + b) + beta * bb
        m, w, a, b = beta * m - alpha * twice, 1 + beta * w, square + beta * a, h + beta * b
        h = beta * h + (omega + alpha * square)
    store(state, (0, 0), h)
    store(state, (1, 0), m)
    store(state, (2, 0), w)
    store(state, (3, 0), a)
    store(state, (4, 0), b)
    store(state, (5, 0), mm)
    store(state, (6, 0), ma)
    store(state, (7, 0), mb)
    store(state, (8, 0), wb)
    store(state, (9, 0), ab)
    store(state, (10, 0), bb)
    if theta.size > 5:
        g, mg, gb = load_half(state, (11, 0)), load_half(state, (12, 0)), load_half(state, (13, 0))
        for t in range(0, count, SEGMENTS):
            at = max(t - skipped, 0)
            store(path, (11, at), g)
            store(path, (12, at), mg)
            store(path, (13, at), gb)
            e = load_half(y, first + t) - mu
            fall = if_negative(e, e, 0.0)
            g, mg, gb = fall * fall + beta * g, beta * mg - 2 * fall, g + beta * gb
        store(state, (11, 0), g)
        store(state, (12, 0), mg)
        store(state, (13, 0), gb)
