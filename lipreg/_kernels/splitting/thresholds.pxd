# Where to split a set, with order constraints only.
#
# At a threshold t, a vertex gains by rising as much as its loss falls. The vertices whose fit is
# above t are the upper set with the greatest gain: the least such set for the least optimal fit,
# and the greatest for the greatest. They and the others are then fitted apart, each within a
# narrower interval of values. That holds for any t, so a threshold decides only the time.
#
# It is the mean of the kinks within the interval, while there are any: value bounds, and the ends
# of a robust loss's ramp. After that it is just beside the mean of the data, on one side and then
# on the other. A set that neither cut splits is one level. Deep down, every other threshold halves
# the interval, which bounds the passes.
#
# A cut cancels gains against each other. Each rounding error is then a few ulps of the larger, so
# the cut is exact for data that are moved by as little, however the weights differ.

from libc.math cimport INFINITY, fabs, ldexp

from ..core.loss cimport Loss, is_quantile, is_squared
from ..core.problem cimport Interval, Problem
from ..core.scalars cimport LEFT, RIGHT, clamp, exponent_of, greater, lesser

cdef enum:
    DEEP = 40  # cuts


cdef struct Bracket:
    Interval values  # that the fit of a set can have
    double near      # the last threshold; sums are taken from there, to keep their digits
    int depth


cdef struct Threshold:
    double value
    # Adding this rounds a share of Huber's delta, so that n of them add up exactly, and vertices
    # off their ramps can tie.
    double rounder


cdef struct Datum:
    double y, weight
    Interval bounds


cdef struct Census:
    # Of a set.
    double weight, moment  # of the data that are on their ramps all through the bracket
    Interval hull          # of those
    double kinks, kink_sum
    double kink            # any of them
    bint straight          # some are off their ramps
    bint lifted, pressed   # a floor is at the top of the bracket; a ceiling at its bottom


cdef inline Census empty_census() noexcept nogil:
    return Census(0, 0, Interval(INFINITY, -INFINITY), 0, 0, 0, False, False, False)


cdef inline void count_kink(Census* census, const Bracket* bracket, double kink) noexcept nogil:
    cdef bint within = (bracket.values.low < kink) & (kink < bracket.values.high)
    census.kinks += within
    census.kink_sum += kink if within else 0
    census.kink = kink if within else census.kink


cdef inline void count_datum(
    Census* census, const Bracket* bracket, const Loss* loss, Datum datum, bint plain
) noexcept nogil:
    """`plain` says that the loss is squared, and that the bounds need not be looked at."""
    if not plain:
        count_kink(census, bracket, datum.bounds.low)
        count_kink(census, bracket, datum.bounds.high)
        census.lifted |= datum.bounds.low >= bracket.values.high
        census.pressed |= datum.bounds.high <= bracket.values.low
        if datum.weight == 0:
            return
        count_kink(census, bracket, datum.y - loss.delta)
        if is_quantile(loss):
            census.straight = True
            return
        count_kink(census, bracket, datum.y + loss.delta)
        if datum.y + loss.delta <= bracket.values.low or (
            datum.y - loss.delta >= bracket.values.high
        ):
            census.straight = True
            return
    census.weight += datum.weight
    census.moment += datum.weight * (datum.y - bracket.near)
    census.hull = Interval(lesser(datum.y, census.hull.low), greater(datum.y, census.hull.high))


cdef inline Threshold threshold_at(
    const Problem* problem, const Census* census, double t
) noexcept nogil:
    if census.straight and problem.loss.delta:
        return Threshold(t, ldexp(3, exponent_of(problem.n) - 1))
    return Threshold(t, 0)


cdef inline double gain_at(const Loss* loss, Datum datum, Threshold at, bint plain) noexcept nogil:
    """Just above the threshold. Huber's is over delta."""
    if plain:
        return datum.weight * (datum.y - at.value)
    if datum.bounds.low > at.value or datum.bounds.high <= at.value:
        return INFINITY if datum.bounds.low > at.value else -INFINITY
    if is_quantile(loss):
        return datum.weight * (loss.height[LEFT] if datum.y > at.value else -loss.height[RIGHT])
    if is_squared(loss):
        return datum.weight * (datum.y - at.value)
    if not datum.y - loss.delta < at.value < datum.y + loss.delta:
        return datum.weight if datum.y > at.value else -datum.weight
    return datum.weight * (((datum.y - at.value) / loss.delta + at.rounder) - at.rounder)


cdef inline double mean_of(const Census* census, const Bracket* bracket) noexcept nogil:
    cdef double mean = bracket.near + census.moment / census.weight
    mean = clamp(mean, census.hull.low, census.hull.high)
    return clamp(mean, bracket.values.low, bracket.values.high)


cdef inline bint needs_one_cut(
    const Problem* problem, const Census* census, const Bracket* bracket, double t
) noexcept nogil:
    """Whether a plain set with nothing above t is one level.

    Its fit has the mean of its data, so no vertex lies farther below that than the others' weight
    can make up for.
    """
    return 0 < (t - mean_of(census, bracket)) * census.weight <= (
        2.0**-33 * (census.hull.high - census.hull.low) * problem.weights.low
    )


cdef inline bint next_threshold(
    const Census* census, const Bracket* bracket, const Loss* loss, double* t
) noexcept nogil:
    """Set `t` to a threshold and say so, or else to the level of the set."""
    cdef double low = bracket.values.low, high = bracket.values.high, middle = low / 2 + high / 2
    if census.kinks:
        t[0] = census.kink_sum / census.kinks
        t[0] = t[0] if low < t[0] < high else census.kink
        return True
    if census.weight == 0:  # the gains are constant, so one more cut sends each to an end
        t[0] = low
        return low < high
    cdef double spread = census.hull.high - census.hull.low + (loss.delta if census.straight else 0)
    cdef double mean = mean_of(census, bracket)
    if census.lifted or census.pressed:
        mean = high if census.lifted else low
    cdef double near = greater(2.0**-45 * spread, 2.0**-52 * greater(fabs(mean), 2.0**-960))
    t[0] = mean
    cdef bint is_even = spread == 0 and not (census.lifted or census.pressed)
    if is_even or (high - mean <= 2 * near and mean - low <= 2 * near):
        return False
    if census.straight or (bracket.depth > DEEP and bracket.depth & 1):
        t[0] = middle
    else:
        t[0] = mean + near if high - mean > 2 * near else mean - near
    return True


cdef inline Bracket part_of(
    const Bracket* bracket, const Census* census, double t, bint upper
) noexcept nogil:
    cdef Bracket part = Bracket(bracket.values, t, bracket.depth + 1)
    if upper:
        part.values.low = t if census.kinks or census.weight else part.values.high
    else:
        part.values.high = t
    return part


cdef inline Bracket whole_bracket(const Problem* problem) noexcept nogil:
    """Scalar value bounds only clip a fit. Others are in the hull already."""
    cdef Interval values = problem.hull
    if not (problem.floor.stride or problem.ceiling.stride):
        values.low = clamp(values.low, problem.floor.data[0], problem.ceiling.data[0])
        values.high = clamp(values.high, problem.floor.data[0], problem.ceiling.data[0])
    return Bracket(values, clamp(0, values.low, values.high), 0)


cdef inline bint is_plain(const Problem* problem) noexcept nogil:
    return is_squared(&problem.loss) and not (problem.floor.stride or problem.ceiling.stride)
