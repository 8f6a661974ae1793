"""Following the central path."""

from libc.math cimport INFINITY, fabs, ldexp, sqrt
from libc.string cimport memset

from ..core.problem cimport Interval, at, flattest
from ..core.scalars cimport LEFT, RIGHT, clamp, greater, lesser
from ..core.workspace cimport count_work
from .elimination cimport Quadratic, Row, Terms, find_step, squared_loss_at, take_rows
from .loosening cimport make_feasible
from .model cimport (
    has_data,
    least_force,
    lever_of,
    objective_of,
    parent_in,
    slopes_at,
    stiffness_at,
)

cdef enum:
    # The bounds that a node has:
    LEAST = 1
    MOST = 2
    FLOOR = 4
    CEILING = 8
    ACTIVE = 2  # a slack up to this is
    MOST_STEPS = 250  # and the square root of the nodes, as a quantile needs more on a long path
    ATTEMPTS = 4

cdef double TOLERANCE = 2.0**-44, FINE = 1 / TOLERANCE


cdef struct Pair:
    double slack  # in tolerances
    double force  # per tolerance
    double slack_step, force_step


cdef struct Barrier:
    Model model
    Curve curve
    Row* rows
    unsigned char* bounds  # by node
    Pair* pairs            # node by node: its observations', and then its bounds'
    size_t count
    double product         # the mean of the pairs that are not active


cdef struct Survey:
    # Of the steps of all pairs.
    double overshoot  # the greatest share of a slack or force that its step would take away
    double gap[3]     # of those that are not active, as a polynomial in the length of the step
    double strain     # how far the others are from their bounds at most, in tolerances
    bint settled      # the full step leaves all on their side


cdef inline double aim_of(const Pair* pair, double target) noexcept nogil:
    """The product that the linear step is to reach, given that of the predictor."""
    return greater(target, pair.force) - pair.slack_step * pair.force_step


cdef inline void note_step(
    Pair* pair, double slack_step, double force_step, Survey* survey
) noexcept nogil:
    cdef double slack = pair.slack, force = pair.force
    pair.slack_step, pair.force_step = slack_step, force_step
    if not -slack_step <= survey.overshoot * slack:
        survey.overshoot = -slack_step / slack
    if not -force_step <= survey.overshoot * force:
        survey.overshoot = -force_step / force
    if slack > ACTIVE:
        survey.gap[0] += (slack - 1) * force
        survey.gap[1] += (slack - 1) * force_step + force * slack_step
        survey.gap[2] += slack_step * force_step
        survey.settled &= -slack <= slack_step <= slack
    else:
        survey.strain = greater(survey.strain, fabs(slack - 1))
        survey.settled &= -slack <= slack_step <= 1


cdef inline void visit_bound(
    Pair* pair, double room, double unit, double target, Quadratic* terms, double step,
    Survey* survey,
) noexcept nogil:
    """`room` times `unit` is the variable's distance from the bound, in tolerances.

    With no survey, add the pair's terms. With one, find its steps from that of the variable.
    """
    cdef double miss = room * unit + 1 - pair.slack, inverse = 1 / pair.slack
    cdef double aim = aim_of(pair, target)
    if survey == NULL:
        terms.weight += pair.force * inverse * unit * unit
        terms.force += (aim - pair.force * miss) * inverse * unit
    else:
        miss += step * unit
        note_step(pair, miss, (aim - pair.force * miss) * inverse - pair.force, survey)


cdef inline void visit_observation(
    const Model* model, int k, Pair* over, double value, double target, Quadratic* terms,
    double step, Survey* survey,
) noexcept nogil:
    """As `visit_bound`. Its second pair is for a residual under the ramp."""
    cdef Pair* under = over + 1
    cdef double weight = model.weight[k]
    cdef double give = model.compliance / weight if model.compliance else 0
    cdef double pull = (
        weight * model.height[RIGHT] - over.force * FINE if over.force < under.force
        else under.force * FINE - weight * model.height[LEFT]
    )
    cdef double by_over = 1 / over.force, by_under = 1 / under.force
    cdef double aim_over = aim_of(over, target), aim_under = aim_of(under, target)
    cdef double play = (over.slack * by_over + under.slack * by_under) * TOLERANCE * TOLERANCE
    cdef double stiffness = 1 / (give + play)
    cdef double miss = value - model.y[k] - give * pull
    miss -= (aim_over * by_over - aim_under * by_under) * TOLERANCE
    if survey == NULL:
        terms.weight += stiffness
        terms.force -= pull + stiffness * miss
    else:
        step = stiffness * (step + miss) * TOLERANCE
        note_step(over, (aim_over + over.slack * step) * by_over - over.slack, -step, survey)
        note_step(under, (aim_under - under.slack * step) * by_under - under.slack, step, survey)


cdef inline void visit_all(const Barrier* barrier, double target, Survey* survey) noexcept nogil:
    """With no survey, pose the rows. With one, read them."""
    cdef Model model = barrier.model  # which the pairs cannot alias
    cdef Pair* pair = barrier.pairs
    cdef Terms terms
    cdef double value, slope, unit, value_step = 0, slope_step = 0
    cdef int v, k, bounds
    for v in range(model.n):
        value, slope, bounds = barrier.curve.value[v], barrier.curve.slope[v], barrier.bounds[v]
        if survey != NULL:
            value_step, slope_step = barrier.rows[v].step.value, barrier.rows[v].step.slope
        if model.first == NULL:
            terms = squared_loss_at(&model, barrier.curve, v)
        else:
            terms = Terms(Quadratic(0, 0), Quadratic(0, 0))
            for k in range(model.first[v], model.first[v + 1]):
                visit_observation(&model, k, pair, value, target, &terms.value, value_step, survey)
                pair += 2
        if model.gaps and not has_data(&model, v):  # or a bound could push it away for ever
            terms.value = Quadratic(barrier.product, -target * value)
        for k in range(2):
            if bounds & LEAST << k:
                unit = (1 - 2 * k) * FINE * lever_of(&model, v)
                visit_bound(
                    pair, slope - at(model.most if k else model.least, v), unit, target,
                    &terms.slope, slope_step, survey,
                )
                pair += 1
        for k in range(2):
            if bounds & FLOOR << k:
                visit_bound(
                    pair, value - at(model.ceiling if k else model.floor, v), (1 - 2 * k) * FINE,
                    target, &terms.value, value_step, survey,
                )
                pair += 1
        if survey == NULL:
            barrier.rows[v].terms = terms


cdef int newton_step(
    Workspace space, const Barrier* barrier, double target, Survey* out
) except -1 nogil:
    cdef Survey survey
    memset(&survey, 0, sizeof(Survey))
    survey.settled = True
    visit_all(barrier, target, NULL)
    find_step(space, &barrier.model, barrier.curve, barrier.rows)
    visit_all(barrier, target, &survey)
    out[0] = survey
    return count_work(space, barrier.count)


cdef double advance(Barrier* barrier, double length) noexcept nogil:
    """Return the largest step of a value, as a share of their magnitude."""
    cdef double largest = 0, magnitude = 1, gap = 0, inactive = 0
    cdef Pair* pair
    cdef size_t k
    for k in range(<size_t>barrier.model.n):
        barrier.curve.value[k] += length * barrier.rows[k].step.value
        barrier.curve.slope[k] += length * barrier.rows[k].step.slope
        largest = greater(largest, fabs(barrier.rows[k].step.value))
        magnitude = greater(magnitude, fabs(barrier.curve.value[k]))
    for k in range(barrier.count):
        pair = barrier.pairs + k
        pair.slack += length * pair.slack_step
        pair.force += length * pair.force_step
        pair.slack_step = pair.force_step = 0
        if pair.slack > ACTIVE:
            gap, inactive = gap + (pair.slack - 1) * pair.force, inactive + 1
    barrier.product = gap / greater(inactive, 1)
    return largest / magnitude


cdef size_t list_bounds(const Model* model, unsigned char* bounds) noexcept nogil:
    """Leave out a value bound that a neighbour's implies, and return the number of pairs."""
    cdef size_t count = 0 if model.first == NULL else 2 * <size_t>model.observations
    cdef Interval slopes
    cdef int c, v, k, parent, lower, upper
    for v in range(model.n):
        bounds[v] = FLOOR * (at(model.floor, v) > -INFINITY)
        bounds[v] |= CEILING * (at(model.ceiling, v) < INFINITY)
    for c in range(model.chains):
        for v in range(model.chain[c].start, model.chain[c].stop):
            slopes = slopes_at(model, v)
            bounds[v] |= LEAST * (slopes.low > -INFINITY) | MOST * (slopes.high < INFINITY)
            parent = parent_in(model.chain[c], v)
            if slopes.low >= 0 or slopes.high <= 0:
                lower, upper = (v, parent) if slopes.low >= 0 else (parent, v)
                if at(model.floor, upper) <= at(model.floor, lower):
                    bounds[upper] &= ~FLOOR
                if at(model.ceiling, lower) >= at(model.ceiling, upper):
                    bounds[lower] &= ~CEILING
    for v in range(model.n):
        for k in range(4):
            count += bounds[v] >> k & 1
    return count


cdef double start_curve(const Model* model, Curve curve) noexcept nogil:
    """With the flattest slopes. Return the penalty."""
    cdef double penalty = 0
    cdef int c, v
    memset(curve.value, 0, model.n * sizeof(double))
    memset(curve.slope, 0, model.n * sizeof(double))
    for c in range(model.chains):
        for v in range(model.chain[c].start, model.chain[c].stop):
            curve.slope[v] = flattest(slopes_at(model, v))
            if v > model.chain[c].start:
                penalty += stiffness_at(model, v) * (curve.slope[v] - curve.slope[v - 1])**2
    return penalty


cdef inline Pair* start_pair(Pair* pair, double slack, double product) noexcept nogil:
    pair[0] = Pair(slack, product / slack, 0, 0)
    return pair + 1


cdef void start_pairs(const Barrier* barrier, double product) noexcept nogil:
    cdef const Model* model = &barrier.model
    cdef Pair* pair = barrier.pairs
    cdef Interval slopes
    cdef double room, width, force
    cdef int v, k, side
    for v in range(model.n):
        if model.first != NULL:
            for k in range(model.first[v], model.first[v + 1]):
                force = model.weight[k] * (model.height[LEFT] + model.height[RIGHT]) / 2 / FINE
                pair = start_pair(pair, product / force, product)
                pair = start_pair(pair, product / force, product)
        for side in range(2):
            if barrier.bounds[v] & LEAST << side:
                slopes = slopes_at(model, v)
                room = fabs(barrier.curve.slope[v] - (slopes.high if side else slopes.low))
                width = (slopes.high - slopes.low) * lever_of(model, v)
                room = greater(room * lever_of(model, v), lesser(width, 1))
                pair = start_pair(pair, 1 + FINE * room, product)
        for side in range(2):
            if barrier.bounds[v] & FLOOR << side:
                room = fabs(at(model.ceiling if side else model.floor, v))
                pair = start_pair(pair, FINE * greater(room, 1), product)


cdef double allowed_gap(const Model* model, Curve curve) noexcept nogil:
    """Under a robust loss. A large penalty that the bounds force is no reason to stop early."""
    cdef double force = greater(model.height[LEFT], model.height[RIGHT]) * model.total_weight
    return 2.0**-38 * lesser(objective_of(model, curve), force) + 2.0**-84 * least_force(model)


cdef bint is_optimal(
    const Barrier* barrier, const Survey* survey, double infeasibility, double moved
) noexcept nogil:
    cdef const Model* model = &barrier.model
    if model.first == NULL:
        return survey.settled and survey.gap[0] <= 2.0**-80 * model.softest and moved <= 2.0**-20
    return infeasibility <= TOLERANCE and (
        survey.gap[0] + infeasibility * model.total_weight <= allowed_gap(model, barrier.curve)
    )


cdef void forget_predictor(const Barrier* barrier) noexcept nogil:
    cdef size_t k
    for k in range(barrier.count):
        barrier.pairs[k].slack_step = 0


cdef int follow_path(Workspace space, Barrier* barrier, bint wary) except -1 nogil:
    """Say whether a fit was accepted. If `wary`, keep near to the path, with short steps."""
    cdef double length, gap, shrink, infeasibility = 1, moved = INFINITY
    cdef Survey survey
    cdef int _, passed = 0
    for _ in range((MOST_STEPS + <int>sqrt(barrier.model.n)) * (1 + 2 * wary)):
        newton_step(space, barrier, 0, &survey)
        gap = survey.gap[0]
        if not (gap < INFINITY and survey.overshoot < INFINITY):
            return False
        if is_optimal(barrier, &survey, infeasibility, moved):
            passed += 1
            if survey.strain <= 2.0**-8 or passed > 4:  # rounding may leave more
                if barrier.model.first == NULL:
                    advance(barrier, 1)
                return True

        length = 1 / greater(survey.overshoot, 1)
        shrink = clamp(1 + length * (survey.gap[1] + length * survey.gap[2]) / gap, 0, 1)
        if wary:
            shrink = clamp(shrink, 0.5, 0.9)
            forget_predictor(barrier)
        newton_step(space, barrier, shrink**3 * barrier.product, &survey)
        length = lesser(1, (0.9 if wary else 1 - clamp(shrink, 1e-5, 1e-2)) / survey.overshoot)
        moved = advance(barrier, length)
        infeasibility *= 1 - length
    return False


cdef int fit_by_interior_point(Workspace space, const Model* model, Curve curve) except -1 nogil:
    cdef Barrier barrier
    cdef int attempt, taken = space.taken
    cdef double gap
    barrier.model, barrier.curve, barrier.rows = model[0], curve, take_rows(space, model)
    if model.bounded:
        make_feasible(space, &barrier.model, curve)
    barrier.bounds = <unsigned char*>space.take(model.n)
    barrier.count = list_bounds(&barrier.model, barrier.bounds)
    barrier.pairs = <Pair*>space.take(barrier.count * sizeof(Pair))
    space.taken = taken
    for attempt in range(ATTEMPTS):  # bold and wary in turns, from ever larger forces
        gap = model.total_weight + start_curve(model, curve) + model.bounded * model.smoothing
        barrier.product = ldexp(gap / model.n, 40 * (attempt // 2))
        start_pairs(&barrier, barrier.product)
        if follow_path(space, &barrier, attempt % 2):
            return 0
        space.fallbacks += 1
    with gil:
        raise RuntimeError("rounding kept lipreg from an exact smooth fit; please report this")
