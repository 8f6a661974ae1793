"""The fitting functions on paths and trees."""

import math

from numpy.typing import ArrayLike

from ._arguments import as_flag, thread_count
from ._docstrings import documented
from ._fit import Fit
from ._forest import Forest
from ._losses import LossName, read_loss
from ._problem import LAST, NanPolicy, normalise, read_path, read_trees, step_bounds
from ._solve import solve, solve_short_series
from ._times import Duration


@documented
def isotonic(
    y: ArrayLike,
    *,
    x: ArrayLike | None = None,
    per: Duration | None = None,
    increasing: bool = True,
    max_slope: ArrayLike = math.inf,
    min_slope: ArrayLike = 0.0,
    weights: ArrayLike | None = None,
    y_min: ArrayLike | None = None,
    y_max: ArrayLike | None = None,
    loss: LossName = "squared_error",
    quantile: float | None = None,
    delta: float | None = None,
    nan_policy: NanPolicy = "raise",
    axis: int = LAST,
    workers: int = 1,
) -> Fit:
    """Find the best fit that only rises, with bounded slopes.

    Minimises ``sum(weights * (s - y)**2)``, or another `loss`, subject to
    ``min_slope <= diff(s) / diff(x) <= max_slope`` and ``y_min <= s <= y_max``. It takes
    O(n log n) time, and O(n) for least squares with no upper slope bound.

    Parameters
    ----------
    {y}
    {x}
    increasing : bool, default True
        If False, the fit falls, and the slopes bound the fall.
    {slopes}
    {options}
    {loss}
    {gaps}
    {axis}
    {workers}

    Returns
    -------
    Fit
        With ``values``, ``loss`` and ``predict``.

    Raises
    ------
    {raises}

    Examples
    --------
    >>> import lipreg
    >>> lipreg.isotonic([0, 0, 10, 10], max_slope=3)
    Fit(values=[0.5, 3.5, 6.5, 9.5], loss=25)

    Value bounds are solved with the rest, which clipping would not do:

    >>> lipreg.isotonic([0, 10], max_slope=1, y_max=2).values
    array([1., 2.])

    An outlier does not drag a median with it:

    >>> lipreg.isotonic([0, 1, 100, 3, 4], max_slope=1, loss="absolute_error").values
    array([0., 1., 2., 3., 4.])
    """
    falling = not as_flag("increasing", increasing)
    cost, threads = read_loss(loss, quantile, delta), thread_count(workers)
    is_plain = x is per is weights is y_min is y_max is None and axis is LAST
    if is_plain and type(nan_policy) is str and nan_policy == "raise":
        fit = solve_short_series(y, falling, min_slope, max_slope, cost)
        if fit is not None:
            return fit
    data, topology = read_path(y, axis, x, per)
    steps = step_bounds(topology, min_slope, max_slope)
    batch = normalise(data, topology, falling, steps, weights, y_min, y_max, nan_policy)
    batch.loss = cost
    return solve(data, topology, batch, threads)


@documented
def unimodal(
    y: ArrayLike,
    *,
    x: ArrayLike | None = None,
    per: Duration | None = None,
    valley: bool = False,
    mode: ArrayLike | None = None,
    profile: bool = False,
    max_slope: ArrayLike = math.inf,
    min_slope: ArrayLike = 0.0,
    weights: ArrayLike | None = None,
    y_min: ArrayLike | None = None,
    y_max: ArrayLike | None = None,
    loss: LossName = "squared_error",
    quantile: float | None = None,
    delta: float | None = None,
    nan_policy: NanPolicy = "raise",
    axis: int = LAST,
    workers: int = 1,
) -> Fit:
    """Find the best fit with one peak, with bounded slopes.

    The slopes bound the rise towards the mode from either side, and the mode is the best
    of all. It takes O(n log n) time, and O(n) for least squares with no slope bounds, no
    profile, and value bounds that are the same for all points.

    Parameters
    ----------
    {y}
    {x}
    {peak}
    {slopes}
    {options}
    {loss}
    {gaps}
    {axis}
    {workers}

    Returns
    -------
    Fit
        With ``values``, ``loss``, ``mode``, ``profile`` and ``predict``.

    Raises
    ------
    {raises}

    Examples
    --------
    >>> import lipreg
    >>> fit = lipreg.unimodal([0, 1, 8, 1, 0], max_slope=2, profile=True)
    >>> fit
    Fit(values=[0.4, 2.4, 4.4, 2.4, 0.4], loss=17.2, mode=2)
    >>> fit.profile.round(1)
    array([38. , 29. , 17.2, 29. , 38. ])
    """
    data, topology = read_path(y, axis, x, per)
    falling = as_flag("valley", valley)
    steps = step_bounds(topology, min_slope, max_slope)
    batch = normalise(data, topology, falling, steps, weights, y_min, y_max, nan_policy, mode)
    batch.loss = read_loss(loss, quantile, delta)
    return solve(data, topology, batch, thread_count(workers), True, as_flag("profile", profile))


@documented
def tree_isotonic(
    y: ArrayLike,
    tree: Forest | ArrayLike,
    *,
    increasing: bool = True,
    max_slope: ArrayLike = math.inf,
    min_slope: ArrayLike = 0.0,
    weights: ArrayLike | None = None,
    y_min: ArrayLike | None = None,
    y_max: ArrayLike | None = None,
    loss: LossName = "squared_error",
    quantile: float | None = None,
    delta: float | None = None,
    nan_policy: NanPolicy = "raise",
    axis: int = LAST,
    workers: int = 1,
) -> Fit:
    """Find the best fit that rises towards the root, with bounded slopes.

    The slopes bound ``(s[parent] - s[child]) / length`` on every edge. It takes
    O(n log n) time on every shape of tree.

    Parameters
    ----------
    {y}
    {tree}
    increasing : bool, default True
        If False, the fit falls towards the root, as a river does, and the slopes bound
        the fall.
    {slopes}
    {options}
    {loss}
    {gaps}
    {axis}
    {workers}

    Returns
    -------
    Fit
        With ``values`` and ``loss``.

    Raises
    ------
    {raises}

    Examples
    --------
    Two streams join at vertex 2, which lies too high, and leave at vertex 3:

    >>> import lipreg
    >>> lipreg.tree_isotonic([9, 5, 6, 1], [2, 2, 3, -1], increasing=False, min_slope=1)
    Fit(values=[9, 6, 5, 1], loss=2)
    """
    data, topology = read_trees(y, axis, tree)
    falling = not as_flag("increasing", increasing)
    steps = step_bounds(topology, min_slope, max_slope)
    batch = normalise(data, topology, falling, steps, weights, y_min, y_max, nan_policy)
    batch.loss = read_loss(loss, quantile, delta)
    return solve(data, topology, batch, thread_count(workers))


@documented
def tree_unimodal(
    y: ArrayLike,
    tree: Forest | ArrayLike,
    *,
    valley: bool = False,
    mode: ArrayLike | None = None,
    profile: bool = False,
    max_slope: ArrayLike = math.inf,
    min_slope: ArrayLike = 0.0,
    weights: ArrayLike | None = None,
    y_min: ArrayLike | None = None,
    y_max: ArrayLike | None = None,
    loss: LossName = "squared_error",
    quantile: float | None = None,
    delta: float | None = None,
    nan_policy: NanPolicy = "raise",
    axis: int = LAST,
    workers: int = 1,
) -> Fit:
    """Find the best fit with one peak in each tree, with bounded slopes.

    The slopes bound the rise towards the mode along every edge, and the mode is the best
    of all vertices, wherever the roots are. It takes O(n log^3 n) time at worst.

    Parameters
    ----------
    {y}
    {tree}
    {peak}
    {slopes}
    {options}
    {loss}
    {gaps}
    {axis}
    {workers}

    Returns
    -------
    Fit
        With ``values``, ``loss``, ``mode`` and ``profile``.

    Raises
    ------
    {raises}

    Examples
    --------
    >>> import lipreg
    >>> lipreg.tree_unimodal([2, 1, 9, 1], [-1, 0, 0, 0], max_slope=3)
    Fit(values=[4, 1, 7, 1], loss=8, mode=[2])
    """
    data, topology = read_trees(y, axis, tree)
    falling = as_flag("valley", valley)
    steps = step_bounds(topology, min_slope, max_slope)
    batch = normalise(data, topology, falling, steps, weights, y_min, y_max, nan_policy, mode)
    batch.loss = read_loss(loss, quantile, delta)
    return solve(data, topology, batch, thread_count(workers), True, as_flag("profile", profile))
