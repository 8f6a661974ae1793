"""The estimators' input and output, by scikit-learn's conventions."""

import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.utils import check_array, check_consistent_length, column_or_1d

from .._reading.arguments import as_floats
from .._reading.column import Column, Floats
from .._reading.containers import read_column
from .._reading.errors import require, warn
from .._reading.positions import NUMBERS, Points, Scale, conversion_for, read_positions

Array = NDArray[np.floating[Any]]


def read_feature(X: ArrayLike) -> tuple[Points, Scale]:
    """Like `read_positions`, but float32 stays float32."""
    column = _read("X", X)
    if is_numeric(column):
        return read_numbers("X", column), NUMBERS
    points, scale = read_positions("X", column)
    read_numbers("X", scale.floats(points))
    return points.reshape(-1), scale


def read_on_scale(T: ArrayLike, scale: Scale | None) -> Floats:
    """With no scale, the model is from a pickle that does not say if it was fitted on times."""
    plain = _plain_numbers(T) if scale is None or scale.kind == "numbers" else None
    if plain is not None:
        return plain
    column = _read("T", T)
    if scale is None and isinstance(column, Column) and column.is_time:
        warn(
            "this model comes from an old pickle, so times are read as counts of their "
            "resolution, which must be that of the fit; fit it again to use any resolution"
        )
        column = column.values.astype(float)
    elif scale not in (None, NUMBERS) or not is_numeric(column):
        column = (scale or NUMBERS).read("T", column)
    return np.ascontiguousarray(read_numbers("X", column), float)


def _plain_numbers(T: Any) -> Floats | None:
    """Input with which scikit-learn's checks, far slower than a prediction, find no fault."""
    if type(T) is list and len(T) == 1:
        T = T[0] if type(T[0]) is list and len(T[0]) == 1 else T
        T = np.array(T) if isinstance(T[0], float | int) else None
    if type(T) is not np.ndarray or T.dtype.kind not in "fiu" or T.shape[1:] not in ((), (1,)):
        return None
    x = np.ascontiguousarray(T.ravel(), float) if T.ndim and T.size and T.itemsize <= 8 else None
    return x if x is not None and x.flags.aligned and np.isfinite(x).all() else None


def _read(name: str, value: Any) -> Any:
    """What is no column at all is left for scikit-learn to refuse."""
    if value is None or hasattr(value, "tocsr"):
        return value
    column = read_column(name, value)
    if column.values.dtype == np.float32 and hasattr(type(value), "iloc"):
        dtypes = value.dtypes if value.ndim == 2 else [value.dtype]
        if not all(isinstance(dtype, np.dtype) for dtype in dtypes):  # scikit-learn widens these
            column.values = column.values.astype(float)
    return column


def is_numeric(column: Any) -> bool:
    """If so, scikit-learn checks it and words any complaint."""
    if not isinstance(column, Column):
        return True
    return not (column.is_time or column.categories is not None or conversion_for(column))


def unmasked(name: str, value: Any) -> Any:
    """A plain array for scikit-learn, with NaN for what is missing, which it refuses."""
    column = _read(name, value)
    if not isinstance(column, Column):
        return column
    return column.values if column.hidden is None else as_floats(name, column)


def read_numbers(name: str, value: ArrayLike) -> Array:
    array: Array = check_array(
        unmasked(name, value), input_name=name, dtype=[np.float64, np.float32], ensure_2d=False
    )
    if array.shape[1:] not in ((), (1,)):
        raise ValueError(
            f"{name} should be a 1d array or 2d array with 1 feature, but its shape is "
            f"{array.shape}"
        )
    return array.reshape(-1)


def read_target(y: ArrayLike | None, X: Any) -> Floats:
    if y is None:
        raise ValueError("fit requires y to be passed, but the target y is None")
    checked = check_array(unmasked("y", y), input_name="y", dtype=float, ensure_2d=False)
    target: Floats = column_or_1d(checked, warn=True)
    check_consistent_length(X, target)
    return target


def read_weights(given: ArrayLike, n: int) -> Floats:
    weights = as_floats("sample_weight", given)
    if weights.shape not in ((), (n,)):
        raise ValueError(f"sample_weight must have the shape ({n},), not {weights.shape}")
    require("sample_weight", weights, np.isfinite(weights), "must be finite")
    if not (weights > 0).any():
        raise ValueError("sample_weight must hold a positive number, but all weights are zero")
    return np.broadcast_to(weights, n)


def require_numbers(estimator: object, names: list[str]) -> None:
    """A value bound may be None too."""
    for name in names:
        value = getattr(estimator, name)
        if not isinstance(value, numbers.Real) and not (value is None and name[0] == "y"):
            raise ValueError(f"{name} must be a number, not {value!r}")


def in_float32(values: Floats, y_min: float | None, y_max: float | None) -> Array:
    """Round, inwards at a bound. If float32 cannot keep the bounds, leave the values."""
    low, high = (
        -np.inf if y_min is None else float(y_min),
        np.inf if y_max is None else float(y_max),
    )
    with np.errstate(over="ignore"):
        rounded = values.astype(np.float32)
    if not np.isfinite(rounded).all():
        return values
    below, above = rounded.astype(float) < low, rounded.astype(float) > high
    rounded[below] = np.nextafter(rounded[below], np.float32(np.inf))
    rounded[above] = np.nextafter(rounded[above], np.float32(-np.inf))
    return rounded if low <= float(rounded.min()) and float(rounded.max()) <= high else values
