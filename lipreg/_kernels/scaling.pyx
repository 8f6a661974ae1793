"""Surveying, scaling and centring one problem, and taking its fit back."""

from libc.float cimport DBL_MAX, DBL_MIN
from libc.math cimport INFINITY, fabs, frexp, ldexp, rint

from .core.loss cimport Loss, cost_of, is_quantile, is_squared, set_loss
from .core.problem cimport Column, Interval, at, flattest, parent_of, step_at
from .core.scalars cimport clamp, greater, lesser
from .core.workspace cimport take_doubles

cdef enum:
    TAME = 60           # binary exponents of data that need no scaling
    TAME_WEIGHT = 100
    WIDEST_WEIGHT = 450
    LANES = 4           # independent running results, to hide their latency


cdef inline int exponent_of(double value) noexcept nogil:
    cdef int exponent
    frexp(value, &exponent)
    return exponent


cdef inline double times_two_to(double value, int exponent) noexcept nogil:
    return ldexp(value, exponent) if exponent else value


cdef Interval extent(const double* values, Py_ssize_t n, bint* finite) noexcept nogil:
    cdef double low[LANES]
    cdef double high[LANES]
    cdef double poison[LANES]
    cdef Py_ssize_t k, lane, whole = n - n % LANES
    for lane in range(LANES):
        low[lane], high[lane], poison[lane] = INFINITY, -INFINITY, 0
    for k in range(0, whole, 4):
        for lane in range(LANES):
            low[lane] = lesser(low[lane], values[k + lane])
            high[lane] = greater(high[lane], values[k + lane])
            poison[lane] += 0 * values[k + lane]
    cdef Interval hull = Interval(INFINITY, -INFINITY)
    cdef double total = 0
    for lane in range(LANES):
        hull = Interval(lesser(hull.low, low[lane]), greater(hull.high, high[lane]))
        total += poison[lane]
    for k in range(whole, n):
        hull = Interval(lesser(hull.low, values[k]), greater(hull.high, values[k]))
        total += 0 * values[k]
    finite[0] = total == 0
    return hull


cdef inline Py_ssize_t length(Column column, int n) noexcept nogil:
    return n if column.stride else 1


cdef inline Interval column_extent(Column column, int n) noexcept nogil:
    cdef bint finite
    return extent(column.data, length(column, n), &finite)


cdef int close_gaps(
    Workspace space, const Problem* given, bint omit_nan, Problem* scaled
) except -1 nogil:
    """Give NaN the weight 0, and every vertex of weight 0 a neighbour's y."""
    cdef int v, n = given.n
    cdef double* y = take_doubles(space, n)
    cdef double* weight = take_doubles(space, n)
    cdef int observed = -1
    for v in range(n):
        y[v], weight[v] = given.y[v], at(given.weight, v)
        if omit_nan and y[v] != y[v]:
            weight[v] = 0
        elif not fabs(y[v]) <= DBL_MAX:
            return NOT_FINITE
        if weight[v] > 0:
            observed = v
    if observed < 0:
        return UNOBSERVED
    y[n - 1] = y[observed]
    for v in range(n - 2, -1, -1):
        if weight[v] == 0:
            y[v] = y[parent_of(given, v)]
    scaled.y, scaled.weight, scaled.gaps = y, Column(weight, 1), True
    return FINE


cdef int scale_weights(
    Workspace space, Problem* scaled, Interval hull, Units* units
) except -1 nogil:
    cdef Py_ssize_t k, count = length(scaled.weight, scaled.n)
    cdef double* weight
    units.loss_exponent, units.loss_factor = 0, 1
    if hull.low == hull.high != 1 and not is_squared(&scaled.loss):
        units.loss_factor = frexp(hull.high, &units.loss_exponent)
        weight = take_doubles(space, count)
        for k in range(count):
            weight[k] = scaled.weight.data[k] > 0
        scaled.weight.data = weight
    elif hull.low < 2.0**-TAME_WEIGHT or hull.high > 2.0**TAME_WEIGHT:
        units.loss_exponent = exponent_of(hull.high) - WIDEST_WEIGHT
        weight = take_doubles(space, count)
        for k in range(count):
            weight[k] = scaled.weight.data[k]
            if weight[k] > 0:
                weight[k] = greater(ldexp(weight[k], -units.loss_exponent), 2.0**-WIDEST_WEIGHT)
        scaled.weight.data = weight
    return 0


cdef void scale_loss(Loss* loss, double size, int denominator, Units* units) noexcept nogil:
    """`size` is the magnitude of the scaled data and forced steps."""
    cdef int side, exponent
    cdef double delta
    if is_quantile(loss):
        units.loss_exponent += units.exponent
        if denominator:
            units.loss_factor /= 2 * denominator
        for side in range(2):
            if denominator:
                loss.height[side] = rint(2 * denominator * loss.height[side])
            loss.height[side] = greater(loss.height[side], 2.0**-500)
        return
    units.loss_exponent += 2 * units.exponent
    if is_squared(loss):
        return
    # No residual gets beyond the widest ramp. The narrowest is below rounding, and there the loss
    # is in proportion to delta.
    delta = clamp(ldexp(loss.delta, -units.exponent), ldexp(size, -64), ldexp(size, 32))
    if delta == ldexp(size, -64):
        units.loss_factor *= frexp(loss.delta, &exponent) / delta
        units.loss_exponent += exponent - units.exponent
    set_loss(loss, delta, delta, delta)


cdef int rescale(
    Workspace space, Column* column, int n, double centre, int exponent
) except -1 nogil:
    cdef Py_ssize_t k, count = length(column[0], n)
    cdef double* out = take_doubles(space, count)
    for k in range(count):
        out[k] = times_two_to(column.data[k] - centre, -exponent)
    column.data = out
    return 0


cdef double steepest_forced(const Problem* given) noexcept nogil:
    cdef double steepest = 0
    cdef int edge
    for edge in range(given.edges if given.least.stride or given.most.stride else given.edges > 0):
        steepest = greater(steepest, fabs(flattest(step_at(given, edge))))
    return steepest


cdef int scale(
    Workspace space, const Problem* given, bint omit_nan, int denominator, Problem* scaled,
    Units* units,
) except -1 nogil:
    """Return a Verdict. If it is FINE, `scaled` and `units` are set."""
    cdef int verdict, n = given.n
    cdef bint finite
    cdef Interval hull = extent(given.y, n, &finite)
    cdef Interval weights = column_extent(given.weight, n)
    cdef Py_ssize_t v
    scaled[0] = given[0]
    scaled.gaps = False
    if not finite or weights.low == 0:
        verdict = close_gaps(space, given, omit_nan, scaled)
        if verdict != FINE:
            return verdict
        hull, weights = extent(scaled.y, n, &finite), Interval(INFINITY, 0)
        for v in range(n):
            if scaled.weight.data[v] > 0:
                weights.low = lesser(weights.low, scaled.weight.data[v])
                weights.high = greater(weights.high, scaled.weight.data[v])
    scale_weights(space, scaled, weights, units)

    # The fit stays within the data, the bounds that can bite, and the forced steps.
    if given.bounded:
        hull.high = greater(hull.high, column_extent(given.floor, n).high)
        hull.low = lesser(hull.low, column_extent(given.ceiling, n).low)
    cdef double forced = steepest_forced(given), spread = hull.high - hull.low
    units.centre = 0
    if hull.low > 2 * spread or hull.high < -2 * spread:
        units.centre = hull.low  # so near to all the data that subtracting it is exact
    hull = Interval(hull.low - units.centre, hull.high - units.centre)
    units.exponent = exponent_of(greater(greater(fabs(hull.low), fabs(hull.high)), forced))
    cdef double size = 1
    if -TAME < units.exponent < TAME:
        size, units.exponent = times_two_to(1, units.exponent), 0
    scale_loss(&scaled.loss, size, denominator, units)
    scaled.hull.low = times_two_to(hull.low, -units.exponent)
    scaled.hull.high = times_two_to(hull.high, -units.exponent)
    scaled.forced = greater(times_two_to(forced, -units.exponent), DBL_MIN if forced else 0)
    if units.exponent == 0 and units.centre == 0:
        return FINE

    cdef Column y = Column(scaled.y, 1)
    cdef int steps = given.edges + 1
    rescale(space, &y, n, units.centre, units.exponent)
    scaled.y = y.data
    if units.exponent:
        rescale(space, &scaled.least, steps, 0, units.exponent)
        rescale(space, &scaled.most, steps, 0, units.exponent)
    if given.bounded:
        rescale(space, &scaled.floor, n, units.centre, units.exponent)
        rescale(space, &scaled.ceiling, n, units.centre, units.exponent)
    return FINE


cdef bint restore(const Units* units, double* values, int n) noexcept nogil:
    """Take a fit back to the caller's units, and say whether float64 can hold it."""
    cdef Py_ssize_t v
    cdef double value, top
    if units.exponent == 0 and units.centre == 0:
        return True
    for v in range(n):
        value = times_two_to(values[v], units.exponent) + units.centre
        if fabs(value) > DBL_MAX:
            top = ldexp(values[v], units.exponent - 1) + 0.5 * units.centre
            if fabs(top) > 0.5 * DBL_MAX * (1 + 1e-12):
                return False
            value = DBL_MAX if value > 0 else -DBL_MAX  # it has only rounded over
        values[v] = value
    return True


cdef void restore_losses(const Units* units, double* losses, int n) noexcept nogil:
    cdef Py_ssize_t v
    for v in range(n):
        losses[v] = times_two_to(losses[v] * units.loss_factor, units.loss_exponent)


cdef inline void add_squares(
    double* total, const double* values, const double* y, Column weight, Py_ssize_t count
) noexcept nogil:
    cdef Py_ssize_t v, lane
    cdef double residual
    for v in range(0, count, 4):
        for lane in range(LANES):
            residual = values[v + lane] - y[v + lane]
            total[lane] += at(weight, v + lane) * residual * residual


cdef double loss_of(const Problem* given, bint gaps, const double* values) noexcept nogil:
    cdef double total[LANES]
    cdef double residual, weight, rest = 0
    cdef bint plain = is_squared(&given.loss) and not gaps
    cdef Py_ssize_t v, lane, whole = given.n - given.n % LANES if plain else 0
    for lane in range(LANES):
        total[lane] = 0
    if given.weight.stride:
        add_squares(total, values, given.y, Column(given.weight.data, 1), whole)
    else:
        add_squares(total, values, given.y, Column(given.weight.data, 0), whole)
    for v in range(whole, given.n):
        residual, weight = values[v] - given.y[v], at(given.weight, v)
        if weight > 0 and residual == residual:
            rest += cost_of(&given.loss, weight, residual)
    for lane in range(LANES):
        rest += total[lane]
    return rest
