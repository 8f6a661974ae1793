"""The four fitting functions."""

import math
import textwrap
from collections.abc import Callable
from typing import Literal, TypeVar

from numpy.typing import ArrayLike

from ._arguments import as_flag, thread_count
from ._fit import Fit
from ._forest import Forest
from ._losses import LossName, read_loss
from ._problem import LAST, normalise, read_path, read_trees
from ._solve import solve
from ._times import Duration

NanPolicy = Literal["raise", "omit"]
FunctionT = TypeVar("FunctionT", bound=Callable[..., Fit])

_SHARED_DOCS = {
    "y": """
y : array_like
    The data: any real numbers. `axis` runs over the vertices, and any other axes hold
    independent problems.""",
    "x": """
x : array_like, shape (n,), optional
    The positions, in any order: numbers, dates, durations or an ordered categorical. An
    edge's length is the gap between neighbours, or 1 without `x`. Points with exactly equal
    `x` share one fitted value.
per : timedelta, optional
    With dates or durations as `x`, slopes are per this much time. It is needed if some
    slope bound is finite and not 0.""",
    "tree": """
tree : Forest or array_like of int
    The trees, or a parent array for `Forest`. Each tree is fitted on its own.""",
    "peak": """
valley : bool, default False
    Fit one lowest point instead. The slopes then bound the fall towards it.
mode : int or array_like of int, optional
    Fix the mode at this index instead of searching: one for each series or tree.
profile : bool, default False
    Also find the least loss with the mode at every vertex.""",
    "slopes": """
max_slope, min_slope : float or array_like, default inf and 0
    Bounds on each edge's step divided by its length, of either sign or infinite. An
    array has one value per edge: n - 1 on a path, where `x` must then rise strictly, and
    on a forest in the order in which its edges were given.""",
    "options": """
weights : float or array_like, optional
    Finite and >= 0: a number, one value per vertex, or the shape of `y`.
y_min, y_max : float or array_like, optional
    Bounds on the fitted values, shaped as `weights`. Equal values pin a vertex.""",
    "loss": """
loss : {'squared_error', 'absolute_error', 'quantile', 'huber'}, default 'squared_error'
    What a vertex costs, times its weight, with ``r = y - s``: ``r**2``; ``abs(r)``;
    ``max(quantile * r, (quantile - 1) * r)``; or ``r**2`` up to ``abs(r) = delta`` and
    ``2 * delta * abs(r) - delta**2`` beyond. Where many fits are optimal, the result is the
    midpoint of the least and the greatest.
quantile : float, optional
    For ``loss='quantile'``: strictly between 0 and 1.
delta : float, optional
    For ``loss='huber'``: positive, in the units of `y`.""",
    "batch": """
nan_policy : {'raise', 'omit'}, default 'raise'
    With 'omit', NaN, None and masked entries of `y` get the weight 0. Such a vertex takes the
    mean of its neighbours, weighted by 1 / length, as far as the constraints allow.
axis : int, default -1
    The axis of `y` that runs over the vertices. For the columns of a table it is 0.
workers : int, default 1
    The number of threads, or -1 for all cores. It never changes the result.""",
    "raises": """
InfeasibleError
    If no fit can meet the bounds.
ValueError, TypeError
    For bad input. The message names the argument and the first offending index.""",
}


def _documented(function: FunctionT) -> FunctionT:
    """Fill in the lines of a docstring that read ``{name}``."""
    if function.__doc__:  # python -OO strips them
        head, _, rest = function.__doc__.partition("\n")
        parts = {name: text.strip() for name, text in _SHARED_DOCS.items()}
        function.__doc__ = f"{head}\n{textwrap.dedent(rest).format_map(parts)}"
    return function


@_documented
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
    {batch}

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
    data, topology = read_path(y, axis, x, per)
    falling = not as_flag("increasing", increasing)
    batch = normalise(
        data, topology, falling, max_slope, min_slope, weights, y_min, y_max, nan_policy
    )
    batch.loss = read_loss(loss, quantile, delta)
    return solve(data, topology, batch, thread_count(workers))


@_documented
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
    {batch}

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
    batch = normalise(
        data, topology, falling, max_slope, min_slope, weights, y_min, y_max, nan_policy, mode
    )
    batch.loss = read_loss(loss, quantile, delta)
    return solve(data, topology, batch, thread_count(workers), True, as_flag("profile", profile))


@_documented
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
    {batch}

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
    batch = normalise(
        data, topology, falling, max_slope, min_slope, weights, y_min, y_max, nan_policy
    )
    batch.loss = read_loss(loss, quantile, delta)
    return solve(data, topology, batch, thread_count(workers))


@_documented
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
    {batch}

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
    batch = normalise(
        data, topology, falling, max_slope, min_slope, weights, y_min, y_max, nan_policy, mode
    )
    batch.loss = read_loss(loss, quantile, delta)
    return solve(data, topology, batch, thread_count(workers), True, as_flag("profile", profile))
