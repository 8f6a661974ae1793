"""Turning what callers pass into arrays and numbers, or into clear errors."""

import datetime
import decimal
import itertools
import numbers
import operator
import os
from collections.abc import Sequence
from typing import Any, SupportsIndex, TypeGuard

import numpy as np
from numpy.typing import NDArray

from .errors import entry, require, warn

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

#: The kernels link up to two nodes per vertex by 32-bit indices.
MAX_VERTICES = 2**29

REAL = numbers.Real | decimal.Decimal | np.bool_
DATE = datetime.date | np.datetime64
DURATION = datetime.timedelta | np.timedelta64

_FLOAT64 = np.dtype(np.float64)
_DEEPEST = 8  # levels of lists that are searched for masks; one that holds itself has no end
_KINDS = {"S": "strings", "U": "strings", "T": "strings", "M": "dates", "m": "durations"}


def check_size(name: str, count: int) -> None:
    if count > MAX_VERTICES:
        raise ValueError(f"{name} has {count:,} vertices, and the limit is {MAX_VERTICES:,}")


def as_array(name: str, value: object) -> NDArray[Any]:
    """View `value` as an array, with its mask if it has one."""
    if isinstance(value, np.ndarray):
        return value
    if isinstance(value, range):
        check_size(name, len(value))
    try:
        return _from_lists(value) if isinstance(value, list | tuple) else _from_container(value)
    except ValueError as error:
        raise ValueError(f"{name} is not a rectangular array: {error}") from None


def _from_lists(value: Sequence[Any]) -> NDArray[Any]:
    """Arrays within the lists may have masks, which NumPy would drop."""
    rows, shape = value, [len(value)]
    while rows and not np.isscalar(rows[0]) and len(shape) <= _DEEPEST:
        if any(getattr(row, "ndim", 0) for row in rows):
            array: NDArray[Any] = np.ma.array([_from_container(row) for row in rows])
            return array.reshape(*shape, *array.shape[1:])
        if not all(isinstance(row, list | tuple) and len(row) == len(rows[0]) for row in rows):
            break
        shape.append(len(rows[0]))
        rows = (
            [item for row in rows for item in row]
            if shape[-1] and not np.isscalar(rows[0][0])
            else []
        )
    return np.asarray(value)


def _from_container(value: Any) -> NDArray[Any]:
    if hasattr(type(value), "dims") and hasattr(type(value.data), "magnitude"):
        value = value.data  # pint within xarray
    if hasattr(type(value), "magnitude"):
        value = value.magnitude
    if hasattr(getattr(value, "_meta", None), "fill_value"):  # Dask's __array__ drops the mask
        value = value.compute()
    if type(getattr(value, "dtype", None)).__name__ in ("Int128", "UInt128"):  # polars'
        value = value.to_list()
    array: NDArray[Any] = np.asanyarray(value)
    return array


def as_list(value: Any) -> list[Any]:
    """The items of a column, as its own library gives them to Python."""
    for method in "to_pylist", "to_list", "tolist":
        if hasattr(value, method):
            return list(getattr(value, method)())
    return list(value) if isinstance(value, list | tuple) else list(np.asarray(value).tolist())


def is_missing(item: object) -> bool:
    if item is None or item is np.ma.masked or type(item).__name__ in ("NAType", "NaTType"):
        return True
    return isinstance(item, float | np.generic) and bool(item != item)


def is_ready(value: object) -> TypeGuard[Floats]:
    return type(value) is np.ndarray and value.dtype is _FLOAT64 and value.flags.aligned


def as_floats(name: str, value: object, advice: str = "") -> Floats:
    """Convert to float64, with NaN for what is missing. The result may be `value` itself."""
    if is_ready(value):
        return value
    array = as_array(name, value)
    mask = getattr(array, "mask", False)
    array, advice = np.asarray(array), advice and f"; {advice}"
    if array.dtype.kind == "O":
        array = _unbox(name, np.where(mask, np.nan, array), advice)
    elif array.dtype.kind in "mM" and np.isnat(array).all():
        array = np.full(array.shape, np.nan)
    elif array.dtype.kind not in "biuf":
        kind = _KINDS.get(array.dtype.kind, array.dtype.name)
        raise TypeError(f"{name} must hold real numbers, not {kind}{advice}")
    with np.errstate(over="ignore"):
        floats: Floats = np.require(array, np.float64, "A")
    return np.where(mask, np.nan, floats) if mask is not False and np.any(mask) else floats


def _unbox(name: str, objects: NDArray[Any], advice: str) -> Floats:
    floats = np.empty(objects.shape)
    for index, item in np.ndenumerate(objects):
        if isinstance(item, REAL) and not isinstance(item, DURATION):
            try:
                floats[index] = float(item)
            except OverflowError:
                raise ValueError(f"{entry(name, index)} is too large for float64") from None
        elif is_missing(item) and (index or item is not None):  # None alone is no data
            floats[index] = np.nan
        else:
            raise TypeError(
                f"{name} must hold real numbers, but {entry(name, index)} is {item!r}{advice}"
            )
    return floats


def warn_of_unit(name: str, value: Any, meant: str) -> None:
    """Quantities of astropy, pint and the like are read as their bare numbers."""
    if isinstance(value, list | tuple) and value and hasattr(value[0], "ndim"):
        value = value[0]
    holders = [value, getattr(value, "dtype", None)]
    if isinstance(value, np.ndarray) or hasattr(type(value), "dims"):
        holders.append(value.data)  # a quantity within a masked array, or within xarray
    for holder, attribute in itertools.product(holders, ("unit", "units")):
        if isinstance(holder, np.ndarray) or hasattr(type(holder), attribute):
            unit = getattr(holder, attribute, None)
            if unit is not None and str(unit) not in ("", "dimensionless"):
                warn(
                    f"{name} has the unit '{unit}', which is dropped: its bare number is read in "
                    f"{meant}. Convert it to those, and pass a plain number"
                )
                return


def as_indices(name: str, value: object, low: int, count: int, advice: str = "") -> Indices:
    """Convert to a new array of indices in ``range(low, count)``."""
    array = as_array(name, value)
    if array.dtype.kind == "b":
        raise TypeError(f"{name} must hold indices, not booleans")
    if array.dtype.kind not in "iu" or type(array) is not np.ndarray:
        array = as_floats(name, array, advice)
        require(name, array, array == np.floor(array), "must hold whole numbers", TypeError, advice)
    if array.size and not low <= array.min().item() <= array.max().item() < count:
        inside = (array >= np.float64(low)) & (array < np.float64(count))
        require(name, array, inside, f"is out of range for {count} vertices", advice=advice)
    return array.astype(np.intp, order="C")


def as_flag(name: str, value: object) -> bool:
    if value is True or value is False:
        return value
    if isinstance(value, np.bool_ | numbers.Integral) and value in (0, 1):
        return bool(value)
    raise TypeError(f"{name} must be True or False, not {value!r}")


def as_integer(name: str, value: SupportsIndex) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None


def thread_count(workers: SupportsIndex) -> int:
    """Negative numbers count back from the usable cores, as in SciPy."""
    count = workers if type(workers) is int else as_integer("workers", workers)
    if count < 0:
        usable = getattr(os, "sched_getaffinity", None)
        count += 1 + (len(usable(0)) if usable else os.cpu_count() or 1)
    if count < 1:
        raise ValueError(f"workers must be positive, or -1 for all cores, not {workers}")
    return count
