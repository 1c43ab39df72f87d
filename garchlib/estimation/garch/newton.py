"""Newton's method inside a box, damped where the likelihood is not concave."""

from typing import NamedTuple

import numpy as np

from garchlib._arguments import Floats
from garchlib._compile import compiled
from garchlib._lanes import aligned
from garchlib.estimation.box_step import step_to
from garchlib.estimation.garch.likelihood import WORK, one_pass
from garchlib.estimation.garch.segments import SEGMENTS, STATES, collect, deal

_MAX_STEPS = 300
# Twice the gain that one more step promises. Its root is the distance left, in standard errors.
_TOLERANCE = 1e-11
_NEARLY = 1e-5  # A step that promises less usually ends within the tolerance.
_NOTHING = np.empty(0)


class Maximum(NamedTuple):
    """The end of a climb."""

    theta: Floats
    value: float
    gradient: Floats
    hessian: Floats
    converged: bool
    outer: Floats  # product of the scores; empty unless the last pass found it
    variances: Floats  # likewise, and last that of the next return


class Surface:
    """The log-likelihood of the returns ``y``, with the room that its passes work in."""

    def __init__(self, y: Floats, start: Floats) -> None:
        self.y, self.start, self._dealt = y, start, deal(y)
        room = aligned(STATES * SEGMENTS + WORK[0] * WORK[1])
        self._state = room[: STATES * SEGMENTS].reshape(STATES, SEGMENTS)
        self._work = room[STATES * SEGMENTS :].reshape(WORK)

    def maximise(self, theta: Floats, low: Floats, high: Floats, *, score: bool = False) -> Maximum:
        """Climb from ``theta``.

        With ``score``, a pass that promises to be the last also does the work of ``at``.
        """
        return self._call(theta, low, high, _MAX_STEPS, score)

    def at(self, theta: Floats, *, score: bool = False) -> Maximum:
        """One pass. With ``score`` it finds the variances and the outer product of the scores."""
        return self._call(theta, theta, theta, 0, score)

    def _call(self, theta: Floats, low: Floats, high: Floats, steps: int, score: bool) -> Maximum:
        """Both go through one compiled function, so that the likelihood is compiled once."""
        size, n = theta.size, self.y.size
        best, room = np.empty((size + 2, size)), np.empty((3 * size + 6, size))
        room[0], variances = theta, np.empty(self._dealt.size) if score else _NOTHING
        value, converged, scored = _climb(
            self._dealt,
            n,
            self.start,
            low,
            high,
            steps,
            variances,
            best,
            room,
            self._state,
            self._work,
        )
        extras = (room[-size:], collect(variances, n)) if scored else (_NOTHING, _NOTHING)
        return Maximum(best[0], value, best[1], best[2:], converged, *extras)


@compiled
def _climb(
    y: Floats,
    n: int,
    start: Floats,
    low: Floats,
    high: Floats,
    most_steps: int,
    variances: Floats,
    best: Floats,
    room: Floats,
    state: Floats,
    work: Floats,
) -> tuple[float, bool, bool]:
    """The value, whether it is a top, and whether the variances and the outer product are its own.

    ``best``, and the top of ``room``, hold a point, its gradient and its Hessian, in rows. The
    outer product is at the bottom of ``room``.
    """
    size = low.size
    point, floor, scratch = room[0], room[size + 2], room[size + 3 :]
    gradient, hessian, outer, scored = room[1], room[2 : size + 2], room[2 * size + 6 :], False
    value, slope, damping, noise = 0.0, 0.0, 0.0, 1e-14 * n
    for steps in range(most_steps + 1):
        better = False
        if slope >= 0:
            last = slope < _NEARLY if steps else most_steps == 0
            wanted = variances[: variances.size if last else 0]
            new_value = one_pass(y, n, point, start, gradient, hessian, state, work, wanted, outer)
            better = steps == 0 or new_value >= value + 1e-4 * slope - noise
            scored = better and wanted.size > 0
            if better:
                value, damping = new_value, damping / 10 if damping > 1e-6 else 0.0
                for i in range(size + 2):
                    for j in range(size):
                        best[i, j] = room[i, j]
        if not better:
            damping = max(6 * damping, 1e-4 if slope < 0 else 1e-3)
        if steps == most_steps or damping > 1e12:
            break
        for i in range(size):
            floor[i] = low[i]
        # The likelihood is far from quadratic in a small omega, so that falls by stages.
        floor[1] = max(low[1], (0.1 if steps else 0.6) * best[0, 1])
        slope = step_to(best[0], best[1], best[2:], damping, floor, high, point, scratch)
        if 0 <= slope < _TOLERANCE and damping <= 1e-4:
            return value, True, scored
    return value, False, scored
