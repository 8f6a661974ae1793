"""Passing quadratic messages up the chains, and substituting back."""

from ..core.problem cimport Interval
from ..core.workspace cimport count_work
from .model cimport Chain, parent_in, slopes_at, stiffness_at


cdef struct Message:
    double A, F, g, B, M


cdef inline void add_point(Message* m, Quadratic point) noexcept nogil:
    cdef double total = m.A + point.weight
    if total > 0:
        m.M += m.g * (m.A / total * point.force - point.weight / total * m.F)
        m.B += m.A / total * point.weight * m.g * m.g
        m.g *= m.A / total
    m.A, m.F = total, m.F + point.force


cdef inline void go_along(Message* m, Quadratic slope, double length, double miss) noexcept nogil:
    """`miss` is what the curve's values rise by, beyond what its slope says."""
    m.B, m.M = m.B + slope.weight, m.M + slope.force
    m.g, m.F = m.g + length, m.F - m.A * miss


cdef inline Rule bend(Message* m, double stiffness, double turn) noexcept nogil:
    """Eliminate the slope in favour of the next, which on the curve is greater by `turn`."""
    cdef double lever = m.A * m.g, stiff = m.B + stiffness
    cdef double inverse = 1 / (stiff + lever * m.g), passed = stiffness / stiff
    cdef Rule rule = Rule(stiffness * inverse, lever * inverse, (m.M - m.g * m.F) * inverse)
    rule.constant += rule.by_slope * turn
    m.A, m.g, m.B = m.A * (stiff * inverse), m.g * passed, m.B * passed
    m.F = m.F * (stiff * inverse) + rule.by_value * m.M + m.A * m.g * turn
    m.M = m.M * passed - m.B * turn
    return rule


cdef inline Rule join(const Message* m, Quadratic* junction) noexcept nogil:
    """Eliminate the last slope of a chain, which leaves one more point where it joins."""
    cdef double lever = m.A * m.g, pivot = m.B + lever * m.g
    junction.weight += m.A * (m.B / pivot)
    junction.force += m.F * (m.B / pivot) + lever / pivot * m.M
    return Rule(pivot, lever / pivot, (m.M - m.g * m.F) / pivot)


cdef inline double miss_at(const Model* model, Curve curve, int v, int parent) noexcept nogil:
    return (curve.value[parent] - curve.value[v]) - model.length[v] * curve.slope[v]


cdef inline Message start_chain(const Model* model, Curve curve, int v) noexcept nogil:
    """The ridge aims past a bound that excludes 0, so that the bound holds with some force."""
    cdef Interval slopes = slopes_at(model, v)
    cdef double aim = (slopes.high <= 0) - (slopes.low >= 0)
    return Message(0, 0, 0, model.ridge, model.ridge * (aim - curve.slope[v]))


cdef inline int eliminate(
    Workspace space, const Model* model, Curve curve, Chain chain, Row* rows
) except -1 nogil:
    cdef Message message = start_chain(model, curve, chain.start)
    cdef double turn
    cdef int v, parent
    for v in range(chain.start, chain.stop):
        add_point(&message, rows[v].terms.value)
        if v > chain.start:
            turn = curve.slope[v] - curve.slope[v - 1]
            rows[v - 1].rule = bend(&message, stiffness_at(model, v), turn)
        parent = parent_in(chain, v)
        go_along(&message, rows[v].terms.slope, model.length[v], miss_at(model, curve, v, parent))
        if v & 4095 == 4095:
            count_work(space, 4096)
    rows[chain.stop - 1].rule = join(&message, &rows[chain.joins].terms.value)
    return 0


cdef inline void substitute(const Model* model, Curve curve, Chain chain, Row* rows) noexcept nogil:
    cdef double slope = 0, value = rows[chain.joins].step.value
    cdef int v, parent = chain.joins
    cdef Rule rule
    for v in range(chain.stop - 1, chain.start - 1, -1):
        rule = rows[v].rule
        slope = rule.by_slope * slope + rule.constant + rule.by_value * value
        value = (value + miss_at(model, curve, v, parent)) - model.length[v] * slope
        rows[v].step, parent = Step(value, slope, rule.by_slope), v


cdef int find_step(Workspace space, const Model* model, Curve curve, Row* rows) except -1 nogil:
    cdef Model local = model[0]  # which the rows cannot alias
    cdef Quadratic root
    cdef int c, v
    for c in range(local.chains):
        eliminate(space, &local, curve, local.chain[c], rows)
    for v in range(local.edges, local.n):
        root = rows[v].terms.value
        rows[v].step = Step(root.force / root.weight if root.weight > 0 else 0, 0, root.weight)
    for c in range(local.chains - 1, -1, -1):
        substitute(&local, curve, local.chain[c], rows)
    return count_work(space, local.n % 4096)
