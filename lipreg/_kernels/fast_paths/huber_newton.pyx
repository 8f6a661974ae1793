"""Newton's method for Huber's loss."""

from libc.math cimport INFINITY
from libc.string cimport memset

from ..core.loss cimport set_loss
from ..core.problem cimport NO_MODE, Column, at
from ..core.scalars cimport clamp, greater, lesser
from ..core.workspace cimport count_work, take_doubles
from .blocks cimport BLOCK
from .coarse cimport Level, coarsen, fit_coarse_to_fine, is_tight
from .optimality cimport is_optimal

cdef enum:
    MOST_STEPS = 8
    FEW = 8  # changes that are no reason to give up

cdef double LIGHT = 2.0**-20  # the share of its weight that a vertex has off its ramp


cdef inline double median_of(double a, double b, double c) noexcept nogil:
    return clamp(c, lesser(a, b), greater(a, b))


cdef inline double ninther(const double* y) noexcept nogil:
    """Tukey's median of medians, from nine values across a block."""
    return median_of(
        median_of(y[0], y[6], y[12]), median_of(y[2], y[8], y[13]), median_of(y[3], y[9], y[15])
    )


cdef int start_from_blocks(
    WindowSolver solver, const Problem* problem, double* values
) except -1 nogil:
    cdef Level levels[2]
    cdef int v, taken = solver.space.taken
    cdef Problem* blocks = &levels[1].problem
    levels[0] = Level(problem[0], values, NULL)
    coarsen(solver.space, problem.n, levels)
    set_loss(&blocks.loss, INFINITY, INFINITY, INFINITY)
    for v in range(problem.n // BLOCK):
        (<double*>blocks.y)[v] = ninther(problem.y + v * BLOCK)
    if not (
        is_tight(solver.space, blocks)
        and fit_coarse_to_fine(solver, blocks, NO_MODE, levels[1].values)
    ):
        solver.fit(blocks, NO_MODE, levels[1].values)
    for v in range(problem.n):
        values[v] = levels[1].values[v // BLOCK]
    solver.space.taken = taken
    return 0


cdef int linearise(
    const Problem* problem, const double* values, double* y, double* weight, signed char* sides
) noexcept nogil:
    """Pose the next step, and return how many vertices have changed sides."""
    cdef double[2] share = [1, LIGHT], stretch = [1, 1 / LIGHT]  # a branch would be a coin toss
    cdef double residual, delta = problem.loss.delta
    cdef int v, side, changes = 0
    for v in range(problem.n):
        residual = values[v] - problem.y[v]
        side = (residual > delta) - (residual < -delta)
        y[v] = values[v] - stretch[side != 0] * clamp(residual, -delta, delta)
        weight[v] = share[side != 0] * at(problem.weight, v)
        changes += (side != sides[v]) & (weight[v] > 0)
        sides[v] = side
    return changes


cdef int fit_by_newton(WindowSolver solver, const Problem* problem, double* values) except -1 nogil:
    cdef int step, changes, before = 0, n = problem.n
    cdef Problem squares = problem[0]
    cdef double* y = take_doubles(solver.space, 2 * <size_t>n)
    cdef signed char* sides = <signed char*>solver.space.take(n)
    cdef bint done = False
    squares.y, squares.weight = y, Column(y + n, 1)
    set_loss(&squares.loss, INFINITY, INFINITY, INFINITY)
    memset(sides, 0, n)
    start_from_blocks(solver, problem, values)
    for step in range(MOST_STEPS + 1):
        changes = linearise(problem, values, y, y + n, sides)
        count_work(solver.space, n // 8)
        done = step and not changes and is_optimal(solver.space, problem, NO_MODE, values)
        if done or step == MOST_STEPS or (step > 1 and changes > before // 4 + FEW):
            break
        if not fit_coarse_to_fine(solver, &squares, NO_MODE, values):
            break
        before = changes
    solver.space.taken -= 2
    return done
