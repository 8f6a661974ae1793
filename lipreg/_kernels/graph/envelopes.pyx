"""Longest paths through the step bounds."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy

from ..core.misses cimport Misses, are_rounding, note_edge
from ..core.problem cimport Column, Interval, Problem, at, flattest, hull_of, least_sum, step_at
from ..core.scalars cimport clamp, greater, lesser
from ..core.workspace cimport count_work, take_doubles
from .network cimport NONE, Arc, step_along


cdef struct Label:
    # The vertices that have been raised hang below those that raised them. Each such tree is a
    # list in pre-order.
    int parent
    int depth  # NONE while it waits for its parent to be scanned again
    int next, previous
    int later  # the vertex after it in the queue; itself if it is the last, NONE if it is not in it


cdef inline bint detach(Label* label, int v, int raiser) noexcept nogil:
    """Take v's subtree apart, and say whether the vertex that raises v was in it."""
    cdef int k = label[v].next, before = label[v].previous
    while k != NONE and label[k].depth > label[v].depth:
        if k == raiser:
            return True
        label[k].depth, k = NONE, label[k].next
    if before != NONE:
        label[before].next = k
    if k != NONE:
        label[k].previous = before
    return False


cdef inline void attach(Label* label, int v, int parent) noexcept nogil:
    cdef int after = label[parent].next
    label[v].parent, label[v].depth = parent, label[parent].depth + 1
    label[v].next, label[v].previous, label[parent].next = after, parent, v
    if after != NONE:
        label[after].previous = v


cdef void note_cycle(const Label* label, int last, int length, Cycle* cycle) noexcept nogil:
    cdef int k
    cycle.length = length
    for k in range(cycle.length - 1, -1, -1):
        if k < SHOWN:
            cycle.vertices[k] = last
        last = label[last].parent


cdef int relax(
    Workspace space, const Network* network, int sign, const double* stop, double spare,
    double* values, Label* label, Cycle* cycle,
) except -1 nogil:
    """One attempt at `push_out`, in which steps may miss by `spare`. False if there is a cycle."""
    cdef int v, index, head, n = network.problem.n, first = 0, last = n - 1
    cdef double least, needed
    cdef Interval step
    for v in range(n):
        label[v] = Label(NONE, 0, NONE, NONE, min(v + 1, last))
    cycle.length = 0
    while first != NONE:
        v = first
        first, label[v].later = NONE if v == last else label[v].later, NONE
        count_work(space, 1)
        if label[v].depth == NONE:
            continue
        for index in range(network.first[v], network.first[v + 1]):
            head = network.arcs[index].head
            step = step_along(&network.problem, network.arcs[index].code)
            least = step.low if sign > 0 else -step.high
            least = greater(least - spare, 0) if least >= 0 else least - spare
            needed = least_sum(sign * values[v], least, DBL_EPSILON)
            if stop != NULL:
                needed = lesser(needed, sign * stop[head])
            if needed > sign * values[head]:
                if label[head].depth != NONE and detach(label, head, v):
                    note_cycle(label, v, label[v].depth - label[head].depth + 1, cycle)
                    cycle.excess = needed - sign * values[head]
                    return False
                values[head] = sign * needed
            elif label[head].depth != NONE or label[head].parent != v:
                continue
            attach(label, head, v)
            if label[head].later == NONE:
                if first == NONE:
                    first = head
                else:
                    label[last].later = head
                label[head].later = last = head
    return True


cdef int push_out(
    Workspace space, const Network* network, int sign, const double* stop, double* values,
    Label* label,
) except -1 nogil:
    """Raise the values to their envelope, or with a sign of -1 lower them, but not past `stop`.

    The cycles have been found to be met. One that misses now does so by rounding, which depends
    on the values, and that is shared among the steps.
    """
    cdef Cycle cycle
    cdef double spare = 0
    while not relax(space, network, sign, stop, spare, values, label, &cycle):
        spare = greater(1.5 * spare + cycle.excess / cycle.length, 5e-324)
    return 0


cdef bint has_forced_step(const Problem* problem) noexcept nogil:
    cdef int edge
    for edge in range(problem.edges if problem.least.stride or problem.most.stride else 1):
        if flattest(step_at(problem, edge)) != 0:
            return True
    return False


cdef int raise_floors(
    Workspace space, const Network* network, double* floors, Label* label
) except -1 nogil:
    cdef int v
    for v in range(network.problem.n):
        floors[v] = at(network.problem.floor, v)
    return push_out(space, network, 1, NULL, floors, label)


cdef int is_infeasible(
    Workspace space, const Network* network, bint cycles_are_met, Cycle* cycle, Clash* clash
) except -1 nogil:
    cdef const Problem* problem = &network.problem
    cdef bint forced = has_forced_step(problem)
    cdef int v, source, n = problem.n
    cycle.length = 0
    for v in range(n if problem.floor.stride or problem.ceiling.stride else 1):
        if at(problem.floor, v) > at(problem.ceiling, v):
            clash[0] = Clash(v, v, 0)
            return True
    if not (forced or problem.floor.stride or problem.ceiling.stride):
        return False  # a constant will do

    cdef Label* label = <Label*>space.take(n * sizeof(Label))
    cdef double* values = take_doubles(space, n)
    space.taken -= 2
    if forced and not cycles_are_met:
        for v in range(n):
            values[v] = 0
        if not relax(space, network, 1, NULL, 0, values, label, cycle):
            return True
    if not problem.bounded:
        return False
    raise_floors(space, network, values, label)
    for v in range(n):
        if values[v] > at(problem.ceiling, v):
            source = v
            while label[source].parent != NONE:
                source = label[source].parent
            clash[0] = Clash(source, v, values[v] - values[source])
            return True
    return False


cdef int keeps_constraints(
    Workspace space, const Network* network, const double* values
) except -1 nogil:
    cdef const Problem* problem = &network.problem
    cdef Misses misses = Misses(False, 0, 0)
    cdef bint fine = True
    cdef Arc arc
    cdef int v, index
    for v in range(problem.n):
        fine &= at(problem.floor, v) <= values[v] <= at(problem.ceiling, v)
        for index in range(network.first[v], network.first[v + 1]):
            arc = network.arcs[index]
            if not arc.code & 1:
                note_edge(&misses, values[v], values[arc.head], step_at(problem, arc.code >> 1))
        count_work(space, v & 7 == 0)
    return fine and are_rounding(misses)


cdef double enforce_on_graph(
    Workspace space, const Network* network, double limit, double* values
) except -1 nogil:
    if keeps_constraints(space, network, values):
        return 0
    cdef const Problem* problem = &network.problem
    cdef int v, n = problem.n
    cdef Label* label = <Label*>space.take(n * sizeof(Label))
    cdef double* mended = take_doubles(space, 2 * <size_t>n)
    cdef double* floors = mended + n
    cdef double moved = 0
    space.taken -= 2
    for v in range(n):
        mended[v] = greater(values[v], at(problem.floor, v))
    push_out(space, network, 1, NULL, mended, label)
    if problem.ceiling.stride or problem.ceiling.data[0] < INFINITY:
        # Lowering stops at the floors' envelope, which was found to lie below the ceilings.
        raise_floors(space, network, floors, label)
        for v in range(n):
            mended[v] = lesser(greater(mended[v], floors[v]), at(problem.ceiling, v))
        push_out(space, network, -1, floors, mended, label)
    for v in range(n):
        moved = greater(moved, fabs(mended[v] - values[v]))
    if moved <= limit:
        memcpy(values, mended, n * sizeof(double))
    return moved


cdef double* find_envelopes(
    Workspace space, const Network* network, Label** label
) except NULL nogil:
    """Of the floors, and after them of the ceilings, in scratch memory that is not kept."""
    cdef int v, n = network.problem.n
    label[0] = <Label*>space.take(n * sizeof(Label))
    cdef double* low = take_doubles(space, 2 * <size_t>n)
    space.taken -= 2
    raise_floors(space, network, low, label[0])
    for v in range(n):
        low[n + v] = at(network.problem.ceiling, v)
    push_out(space, network, -1, NULL, low + n, label[0])
    return low


cdef int midpoint_of_envelopes(
    Workspace space, const Network* network, double* values
) except -1 nogil:
    cdef Label* label
    cdef const double* low = find_envelopes(space, network, &label)
    cdef Interval hull = hull_of(&network.problem, values)
    cdef int v, n = network.problem.n
    for v in range(n):
        if fabs(low[n + v] - low[v]) > 2.0**-42 * greater(hull.high, -hull.low):
            values[v] = 0.5 * (low[v] + low[n + v])
    return 0


cdef int fit_by_clamping(Workspace space, const Network* network, double* values) except -1 nogil:
    cdef Label* label
    cdef const double* low = find_envelopes(space, network, &label)
    cdef int v, n = network.problem.n
    for v in range(n):
        values[v] = clamp(network.problem.y[v], low[v], low[n + v])
    return keeps_constraints(space, network, values)


cdef int clamp_on_graph(Workspace space, const Network* network, double* values) except -1 nogil:
    if keeps_constraints(space, network, values):
        return 0
    cdef int v, n = network.problem.n
    cdef Label* label
    cdef double* low = find_envelopes(space, network, &label)
    cdef double* high = low + n
    for v in range(n):
        if low[v] > high[v]:
            low[v] = high[v] = 0.5 * (low[v] + high[v])
        low[v] = high[v] = clamp(values[v], low[v], high[v])
    push_out(space, network, -1, NULL, low, label)
    push_out(space, network, 1, NULL, high, label)
    for v in range(n):
        values[v] = 0.5 * (low[v] + high[v])
    return 0


cdef int lift_ceilings(Workspace space, Network* network, double* room) except -1 nogil:
    cdef int v
    cdef Label* label = <Label*>space.take(network.problem.n * sizeof(Label))
    raise_floors(space, network, room, label)
    space.taken -= 1
    for v in range(network.problem.n):
        room[v] = greater(room[v], at(network.problem.ceiling, v))
    network.problem.ceiling = Column(room, 1)
    return 0
