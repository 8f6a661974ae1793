"""The problems of ``oracles.py`` in rational arithmetic, under any loss, in quadratic time.

The derivative of a convex cost is a list of knots ``(x, from the left, from the right)``, and is
straight between them. Its domain ends at the first and the last knot.
"""

import math
from bisect import bisect_left
from fractions import Fraction

from oracles import top_down


def exact(value, far):
    """With `far` for infinity."""
    return Fraction(value if math.isfinite(value) else far if value > 0 else -far)


def slopes_of(loss):
    """A quantile is the simple fraction that it stands for."""
    if loss.quantile is None:
        return 1, 1
    share = Fraction(loss.quantile).limit_denominator(1000)
    return share, 1 - share


def cost(loss, residual):
    if loss.power == 1:
        below, above = slopes_of(loss)
        return max(-below * residual, above * residual)
    within = min(abs(residual), Fraction(loss.delta or abs(residual)))
    return within * (2 * abs(residual) - within)


def own_derivative(loss, y, weight, far):
    if loss.power == 1:
        (below, above), delta = slopes_of(loss), 0
    else:
        below = above = delta = Fraction(loss.delta or 2 * far)
    low, high = -weight * below, weight * above
    ramp = [(y - delta, low, low), (y + delta, high, high)] if delta else [(y, low, high)]
    return [(-4 * far, low, low), *ramp, (4 * far, high, high)]


def evaluate(knots, x):
    k = bisect_left(knots, x, key=lambda knot: knot[0])
    if knots[k][0] == x:
        return knots[k][1:]
    (a, _, low), (b, high, _) = knots[k - 1 : k + 1]
    value = low if low == high else low + (high - low) * (x - a) / (b - a)
    return value, value


def add(first, second):
    """The sum, on the domain that they share. It may be empty."""
    if not first or not second:
        return []
    start, end = max(first[0][0], second[0][0]), min(first[-1][0], second[-1][0])
    places = sorted({x for x, _, _ in first + second if start <= x <= end})
    terms = ((x, evaluate(first, x), evaluate(second, x)) for x in places)
    return [(x, a + c, b + d) for x, (a, b), (c, d) in terms]


def mirrored(knots):
    return [(-x, -right, -left) for x, left, right in reversed(knots)]


def falling_part(knots):
    """The knots up to the least minimiser."""
    for k, (x, left, right) in enumerate(knots):
        if k and left > 0:
            before, _, low = knots[k - 1]
            return [*knots[:k], (before + (x - before) * low / (low - left), 0, 0)]
        if right >= 0 or k == len(knots) - 1:
            return [*knots[:k], (x, min(left, 0), 0)]


def solve(problem):
    """Return the least loss and the midpoint of the extreme optimal fits, or ``inf, None``."""
    order, parent = top_down(problem.parent), problem.parent.tolist()
    columns = problem.y, problem.floor, problem.ceiling, problem.least, problem.most
    finite = [abs(a) for column in columns for a in column.tolist() if math.isfinite(a)]
    far = 4 * len(order) * math.ceil(max(1, problem.loss.delta or 0, *finite))  # beyond any fit
    y, floor, ceiling = ([exact(a, far) for a in column] for column in columns[:3])
    least, most = ([exact(a, 4 * far) for a in column] for column in columns[3:])
    weights = list(map(Fraction, problem.weights))
    derivative, minimisers = {}, {}
    for v in order:
        domain = [(floor[v], 0, 0), (ceiling[v], 0, 0)]
        derivative[v] = add(domain, own_derivative(problem.loss, y[v], weights[v], far))
    for v in reversed(order):
        if not derivative[v]:
            return math.inf, None
        left, right = falling_part(derivative[v]), mirrored(falling_part(mirrored(derivative[v])))
        minimisers[v] = left[-1][0], right[0][0]
        if parent[v] >= 0:
            left = [(x + least[v], a, b) for x, a, b in left]
            right = [(x + most[v], a, b) for x, a, b in right]
            if left[-1][0] == right[0][0]:
                right[0] = (*left.pop()[:2], right[0][2])
            derivative[parent[v]] = add(derivative[parent[v]], left + right)

    ends = [{}, {}]
    for side, fit in enumerate(ends):
        for v in order:
            fit[v] = minimisers[v][side]
            if parent[v] >= 0:
                fit[v] = min(max(fit[v], fit[parent[v]] - most[v]), fit[parent[v]] - least[v])
    values = [Fraction(ends[0][v] + ends[1][v], 2) for v in range(len(y))]
    return sum(weights[v] * cost(problem.loss, values[v] - y[v]) for v in order), values
