"""The GARCH(1,1) and GJR log-likelihood with its exact first and second derivatives.

The parameters are theta = (mu, omega, alpha, beta, 1/nu), where 1/nu = 0 is the normal law. A GJR
has a sixth: alpha + leverage, the coefficient of a fall. So its constraints, too, are a box.

The recursion starts from h_0 = e_0^2 = the mean of (y - mu)^2, recomputed at each mu, as in
Fiorentini, Calzolari & Panattoni (1996). ``start`` gives that value as the coefficients of a
quadratic in mu, so a fixed start is a special case. Half of that first square is a fall.

The data are taken in blocks that stay in the processor's cache: one loop runs the recursions, and
the next adds up. No sum depends on the order of the returns, which is that of ``segments``.
"""

import math

import numpy as np

from garchlib._arguments import Floats
from garchlib._compile import compiled, inner
from garchlib._lanes import LANES, load_half, store
from garchlib.estimation.garch.segments import (
    SEGMENTS,
    STATES,
    advance,
    begin,
    collect,
    deal,
    first_state,
    of_a_fall,
)
from garchlib.models.steps.factor import FactorStep

_BLOCK = 128
WORK = (STATES + 13, _BLOCK + LANES)


@inner
def _sum_of_logs(values: Floats) -> float:
    """With one logarithm: exponents are added and mantissas multiplied."""
    exponents, product = np.int64(-1023 * values.size), 1.0
    for t in range(values.size):
        bits = np.float64(values[t]).view(np.int64)
        exponents += np.int64(np.uint64(bits) >> np.uint64(52))
        product *= np.int64((bits & 0x000FFFFFFFFFFFFF) | 0x3FF0000000000000).view(np.float64)
    return math.log(product) + float(exponents) * math.log(2.0)


@inner
def _t_constant(nu: float) -> tuple[float, float, float]:
    """The logarithm of the t density at 0, and its first two derivatives by nu."""
    value = math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - math.log(math.pi * (nu - 2)) / 2
    first, second = -0.5 / (nu - 2), 0.5 / ((nu - 2) * (nu - 2))
    # ln G((x + 1)/2) - ln G(x/2) has a short series for large x; step there two at a time.
    x = nu
    while x < 40:
        first += 1 / x - 1 / (x + 1)
        second += 1 / ((x + 1) * (x + 1)) - 1 / (x * x)
        x += 2
    r, q = 1 / x, 1 / (x * x)
    first += r / 2 + q * (1 / 4 + q * (-1 / 8 + q * (1 / 4 - q * 17 / 16)))
    second -= q / 2 + r * q * (1 / 2 + q * (-1 / 2 + q * (3 / 2 - q * 17 / 2)))
    return value, first, second


@inner
def _partials(y: Floats, h: Floats, mu: float, eta: float, out: Floats) -> None:
    """The derivatives of each log-density by h and e: rows h, e, hh, he, ee, then q and D.

    With q = e^2/h and D = 1/(1 + q/(nu - 2)), the t law is the normal one with each
    observation weighted by D (nu + 1)/(nu - 2).
    """
    c, gain = eta / (1 - 2 * eta), (1 + eta) / (1 - 2 * eta)
    for t in range(y.size):
        e, r = y[t] - mu, 1 / h[t]
        q = e * e * r
        damping = 1 / (1 + c * q) if eta > 0 else 1.0
        w = gain * damping
        out[0, t] = 0.5 * r * (w * q - 1)
        out[1, t] = -w * e * r
        out[2, t] = 0.5 * r * r * (1 - w * q * (1 + damping))
        out[3, t] = w * damping * e * r * r
        out[4, t] = -w * r * (2 * damping - 1)
        out[5, t] = q
        out[6, t] = damping


@inner
def _add_block(n: int, path: Floats, d: Floats, gradient: Floats, hessian: Floats) -> float:
    """The chain rule for (mu, omega, alpha, beta), summed over a block. Returns the sum of q."""
    gm = gw = ga = gb = squares = 0.0
    mm = mw = ma = mb = ww = wa = wb = aa = ab = bb = 0.0
    for t in range(n):
        m, w, a, b = path[1, t], path[2, t], path[3, t], path[4, t]
        lh, lhh, lhe = d[0, t], d[2, t], d[3, t]
        cross = lhh * m - lhe
        squares += d[5, t]
        gm += lh * m - d[1, t]
        gw += lh * w
        ga += lh * a
        gb += lh * b
        mm += (cross - lhe) * m + lh * path[5, t] + d[4, t]
        mw += cross * w
        ma += cross * a + lh * path[6, t]
        mb += cross * b + lh * path[7, t]
        ww += lhh * w * w
        wa += lhh * w * a
        wb += lhh * w * b + lh * path[8, t]
        aa += lhh * a * a
        ab += lhh * a * b + lh * path[9, t]
        bb += lhh * b * b + lh * path[10, t]
    upper, k = (mm, mw, ma, mb, ww, wa, wb, aa, ab, bb), 0
    for i in range(4):
        gradient[i] += (gm, gw, ga, gb)[i]
        for j in range(i, 4):
            hessian[i, j] += upper[k]
            k += 1
    return squares


@inner
def _add_nu_block(
    n: int, nu: float, path: Floats, d: Floats, gradient: Floats, hessian: Floats
) -> None:
    """The derivatives by nu, apart from the constant and the logarithms."""
    c = 1 / (nu - 2)
    first = second = m = w = a = b = 0.0
    for t in range(n):
        q, damping = d[5, t], d[6, t]
        weight = (nu + 1) * c * damping
        relative = (q - 3) * c * damping / (nu + 1)  # d ln(weight)/d nu
        by_h = 0.5 * relative * weight * q / path[0, t]
        first += 0.5 * c * weight * q
        second += 0.5 * c * q * (c * (damping - weight) + relative * weight)
        m += by_h * path[1, t] - relative * d[1, t]
        w += by_h * path[2, t]
        a += by_h * path[3, t]
        b += by_h * path[4, t]
    gradient[4] += first
    for i in range(5):
        hessian[i, 4] += (m, w, a, b, second)[i]


@inner
def _add_leverage_block(
    n: int, eta: float, path: Floats, d: Floats, gradient: Floats, hessian: Floats
) -> None:
    """The derivatives by the leverage. The one with the tails is by nu."""
    c = eta / (1 - 2 * eta)
    first = m = w = a = b = tails = second = 0.0
    for t in range(n):
        g, lh, q = path[11, t], d[0, t], d[5, t]
        bent = d[2, t] * g
        first += lh * g
        m += bent * path[1, t] - d[3, t] * g + lh * path[12, t]
        w += bent * path[2, t]
        a += bent * path[3, t]
        b += bent * path[4, t] + lh * path[13, t]
        tails += 0.5 * (q - 3) * q * (c * d[6, t]) * (c * d[6, t]) * g / path[0, t]
        second += bent * g
    gradient[5] += first
    for i in range(6):
        hessian[i, 5] += (m, w, a, b, tails, second)[i]


@inner
def _add_scores(
    n: int, eta: float, size: int, path: Floats, d: Floats, rows: Floats, outer: Floats
) -> None:
    """The gradient of each log-density into ``rows``, and their outer product onto ``outer``."""
    for i in range(4):
        for t in range(n):
            rows[i, t] = d[0, t] * path[i + 1, t] - (d[1, t] if i == 0 else 0.0)
    if eta > 0:
        nu = 1 / eta
        slope, gain = _t_constant(nu)[1], (nu + 1) / ((nu - 2) * (nu - 2))
        for t in range(n):
            rows[4, t] = -nu * nu * (slope + 0.5 * (math.log(d[6, t]) + gain * d[6, t] * d[5, t]))
    if size > 5:
        for t in range(n):
            rows[5, t] = d[0, t] * path[11, t]
            rows[2, t] -= rows[5, t]
    for i in range(size):
        for j in range(i + 1):
            if eta > 0 or (i != 4 and j != 4):
                total = 0.0
                for t in range(n):
                    total += rows[i, t] * rows[j, t]
                outer[i, j] = outer[j, i] = outer[i, j] + total


@inner
def one_pass(
    y: Floats,
    total: int,
    theta: Floats,
    start: Floats,
    gradient: Floats,
    hessian: Floats,
    state: Floats,
    work: Floats,
    variances: Floats,
    outer: Floats,
) -> float:
    """The log-likelihood. Its derivatives are written into ``gradient`` and ``hessian``.

    ``y`` holds ``total`` returns, dealt out. If there is room in ``variances``, the pass finds
    those too, in the same places, and puts the outer product of the scores into ``outer``. ``work``
    has the shape ``WORK``.
    """
    eta, size, scoring = theta[4], theta.size, variances.size > 0
    path, d, rows = work[:STATES], work[STATES : STATES + 7], work[STATES + 7 :]
    begin(y, total, theta, start, state, path)
    for i in range(size):
        gradient[i] = 0.0
        for j in range(size):
            hessian[i, j] = outer[i, j] = 0.0
    log_variances = log_dampings = squares = 0.0
    for first in range(0, y.size, _BLOCK):
        places, n = min(_BLOCK, y.size - first), min(_BLOCK, total - first)
        advance(y, first, places, theta, state, path, 1)
        _partials(y[first : first + n], path[0], theta[0], eta, d)
        if scoring:
            _add_scores(n, eta, size, path, d, rows, outer)
            for t in range(0, places, SEGMENTS):
                store(variances, first + t, load_half(path, (0, t)))
        squares += _add_block(n, path, d, gradient, hessian)
        if size > 5:
            _add_leverage_block(n, eta, path, d, gradient, hessian)
        if eta > 0:
            _add_nu_block(n, 1 / eta, path, d, gradient, hessian)
            log_dampings += _sum_of_logs(d[6, :n])
        log_variances += _sum_of_logs(path[0, :n])

    if eta > 0:
        nu = 1 / eta
        constant, slope, bend = _t_constant(nu)
        value = total * constant + 0.5 * ((nu + 1) * log_dampings - log_variances)
        by_nu = gradient[4] + total * slope + 0.5 * log_dampings
        # From nu to 1/nu, in which the likelihood is close to quadratic.
        gradient[4] = -nu * nu * by_nu
        hessian[4, 4] = nu * nu * nu * (nu * (hessian[4, 4] + total * bend) + 2 * by_nu)
        for i in range(4):
            hessian[i, 4] *= -nu * nu
        if theta.size > 5:
            hessian[4, 5] *= -nu * nu
    else:
        value = -0.5 * (total * math.log(2 * math.pi) + log_variances + squares)
    for i in range(theta.size):
        for j in range(i):
            hessian[i, j] = hessian[j, i]
    if theta.size > 5:
        # From alpha at a fixed leverage to alpha at a fixed coefficient of a fall.
        gradient[2] -= gradient[5]
        for i in range(6):
            hessian[2, i] -= hessian[5, i]
        for i in range(6):
            hessian[i, 2] -= hessian[i, 5]
    return float(value)


def variance_path(y: Floats, theta: Floats, start: Floats) -> Floats:
    """The variance of each return, and last that of the next one."""
    mu, omega, up, beta = theta[:4].tolist()
    first_state(theta, start, state := np.empty((STATES, 1)))
    variances = np.concatenate([state[0], y - mu])
    FactorStep(omega, beta, of_a_fall(theta), up).run(variances[1:], variances[0], True)
    return variances


def variance_slopes(y: Floats, theta: Floats, start: Floats) -> tuple[Floats, Floats]:
    """The variance of each return, and by row its derivatives by the parameters but 1/nu."""
    path = _whole_path(deal(y), y.size, theta, start)
    if theta.size > 5:
        path[3] -= path[11]
        path[5] = path[11]
    rows = collect(path[: theta.size], y.size)
    return rows[0, :-1], rows[1:, :-1]


def _whole_path(dealt: Floats, n: int, theta: Floats, start: Floats) -> Floats:
    path = np.empty((STATES, dealt.size))
    _fill_path(dealt, n, theta, start, np.empty((STATES, SEGMENTS)), path)
    return path


@compiled
def _fill_path(
    y: Floats, n: int, theta: Floats, start: Floats, state: Floats, path: Floats
) -> None:
    begin(y, n, theta, start, state, path)
    advance(y, 0, y.size, theta, state, path, 1)


def scores(y: Floats, theta: Floats, start: Floats) -> Floats:
    """The gradient of each log-density, by parameter."""
    path = _whole_path(dealt := deal(y), y.size, theta, start)
    d, rows = np.empty((7, dealt.size)), np.zeros((theta.size, dealt.size))
    _whole_scores(dealt[: y.size], theta, path, d, rows, np.zeros((theta.size, theta.size)))
    return collect(rows, y.size)[:, :-1]


@compiled
def _whole_scores(
    y: Floats, theta: Floats, path: Floats, d: Floats, rows: Floats, outer: Floats
) -> None:
    _partials(y, path[0], theta[0], theta[4], d)
    _add_scores(y.size, theta[4], theta.size, path, d, rows, outer)
