# The normal form of a smooth fit.
#
#     minimise    loss + sum of stiffness(v) * (slope[v] - slope[v - 1])**2  within each chain
#     subject to  value[parent(v)] - value[v] = length[v] * slope[v]
#                 least[v] <= slope[v] <= most[v]
#                 floor[v] <= value[v] <= ceiling[v]
#
# A node stands for vertices that are tied. A chain is a run of nodes whose edges continue each
# other, from a leaf upwards. Its last edge joins a node of a later chain, or a root. The roots come
# last, and belong to no chain. So a path is one chain and a root.
#
# The data, the longest chain and the greatest weight are all scaled to about 1.

from libc.math cimport cbrt, fabs

from ..core.problem cimport Column, Interval, at
from ..core.scalars cimport LEFT, RIGHT, clamp, greater, lesser


cdef struct Chain:
    int start
    int stop
    int joins


cdef struct Range:
    int first
    int last


cdef struct Model:
    int n      # nodes
    int edges  # the nodes before the roots
    int chains
    const Chain* chain
    const double* length
    Column least, most
    Column floor, ceiling
    bint bounded  # there are value bounds
    # The observations of node v are those from first[v] up to first[v + 1]. For least squares they
    # are pooled: `first` is NULL, each node has one, and `pure_error` is the loss within the pools.
    const int* first
    const double* y
    const double* weight
    int observations
    double pure_error
    # Half the derivative of a robust loss is residual / compliance, clamped to these heights.
    double compliance
    double height[2]
    double total_weight, lightest, shortest
    bint gaps  # some node has no observation
    # Set by `set_smoothing`:
    double smoothing
    double ridge    # a weight, too small to move anything, that flattens an undetermined chain
    double softest  # about the least stiffness with which the objective resists any move
    double reach    # a length over which the fit is about straight


cdef struct Curve:
    double* value  # by node
    double* slope  # likewise; a root's is not used


cdef inline double least_force(const Model* model) noexcept nogil:
    """Of an observation whose residual is 1."""
    if model.first == NULL:
        return model.lightest
    return model.lightest * lesser(lesser(model.height[LEFT], model.height[RIGHT]), 1)


cdef inline double least_smoothing(const Model* model) noexcept nogil:
    """Less would give the same fit, and only strain the range of float64."""
    return greater(2.0**-60 * least_force(model) * model.shortest**3, 2.0**-400)


cdef inline void set_smoothing(Model* model, double smoothing) noexcept nogil:
    model.smoothing = clamp(smoothing, least_smoothing(model), 2.0**60 * model.total_weight)
    model.ridge = 2.0**-50 * lesser(least_force(model) * model.shortest**2, model.smoothing)
    model.softest = model.ridge if model.gaps else model.lightest
    model.reach = lesser(cbrt(model.smoothing / model.total_weight), 1)


cdef inline int parent_in(Chain chain, int v) noexcept nogil:
    return v + 1 if v + 1 < chain.stop else chain.joins


cdef inline int chain_of(const Model* model, int v) noexcept nogil:
    """Of a node that is no root."""
    cdef int middle, low = 0, high = model.chains
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if model.chain[middle].start <= v else (low, middle)
    return low


cdef inline bint has_data(const Model* model, int v) noexcept nogil:
    return model.weight[v] > 0 if model.first == NULL else model.first[v + 1] > model.first[v]


cdef inline double stiffness_at(const Model* model, int v) noexcept nogil:
    """Of the bend at a node that is not the first of its chain."""
    return 2 * model.smoothing / (model.length[v - 1] + model.length[v])


cdef inline double lever_of(const Model* model, int v) noexcept nogil:
    """About how far the values move when this slope changes by 1."""
    return greater(model.length[v], model.reach)


cdef inline Interval slopes_at(const Model* model, int v) noexcept nogil:
    return Interval(at(model.least, v), at(model.most, v))


cdef inline double cost_at(const Model* model, double residual) noexcept nogil:
    """Under a robust loss."""
    cdef double height = model.height[RIGHT if residual > 0 else LEFT]
    if fabs(residual) < model.compliance * height:
        return residual * residual / model.compliance
    return height * (2 * fabs(residual) - model.compliance * height)


cdef inline double objective_of(const Model* model, Curve curve) noexcept nogil:
    cdef double loss = 0, penalty = 0
    cdef int c, k, v
    for v in range(model.n):
        if model.first == NULL:
            loss += model.weight[v] * (curve.value[v] - model.y[v])**2
        else:
            for k in range(model.first[v], model.first[v + 1]):
                loss += model.weight[k] * cost_at(model, curve.value[v] - model.y[k])
    for c in range(model.chains):
        for v in range(model.chain[c].start + 1, model.chain[c].stop):
            penalty += stiffness_at(model, v) * (curve.slope[v] - curve.slope[v - 1])**2
    return model.pure_error + loss + penalty
