"""Turning what callers pass into arrays and numbers, or into clear errors."""

import datetime
import decimal
import numbers
import operator
import os
import sys
from typing import Any, SupportsIndex, TypeGuard

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

#: The kernels link up to two nodes per vertex by 32-bit indices.
MAX_VERTICES = 2**29

_FLOAT64 = np.dtype(np.float64)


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
        if isinstance(value, list | tuple) and value and isinstance(value[0], np.ndarray):
            return np.ma.array(value)  # type: ignore[no-any-return,unused-ignore]
        return np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is not a rectangular array: {error}") from None


def is_ready(value: object) -> TypeGuard[Floats]:
    return type(value) is np.ndarray and value.dtype is _FLOAT64 and value.flags.aligned


def as_floats(name: str, value: object) -> Floats:
    """Convert to float64, with NaN for what is missing. The result may be `value` itself."""
    if is_ready(value):
        return value
    array = as_array(name, value)
    mask = getattr(array, "mask", False)
    array = np.asarray(array)
    if array.dtype.kind == "O":
        array = _unbox(name, np.where(mask, np.nan, array))
    elif array.dtype.kind in "mM":
        raise _dates_error(name, array.dtype.kind == "M")
    elif array.dtype.kind not in "biuf":
        kind = "strings" if array.dtype.kind in "SUT" else array.dtype.name
        raise TypeError(f"{name} must hold real numbers, not {kind}")
    with np.errstate(over="ignore"):
        floats: Floats = np.require(array, np.float64, "A")
    return np.where(mask, np.nan, floats) if mask is not False and np.any(mask) else floats


def _unbox(name: str, objects: NDArray[Any]) -> Floats:
    missing = getattr(sys.modules.get("pandas"), "NA", np.nan)
    floats = np.empty(objects.shape)
    for index, item in np.ndenumerate(objects):
        if item is missing or item is np.ma.masked:
            floats[index] = np.nan
        elif isinstance(item, datetime.date | np.datetime64):
            raise _dates_error(name, True)
        elif isinstance(item, datetime.timedelta | np.timedelta64):
            raise _dates_error(name, False)
        elif isinstance(item, numbers.Real | decimal.Decimal | np.bool_):
            try:
                floats[index] = float(item)
            except OverflowError:
                raise ValueError(f"{_entry(name, index)} is too large for float64") from None
        else:
            raise TypeError(f"{name} must hold real numbers, but {_entry(name, index)} is {item!r}")
    return floats


def _dates_error(name: str, absolute: bool) -> TypeError:
    kind, span = ("dates", f"({name} - {name}.min())") if absolute else ("durations", name)
    return TypeError(
        f"{name} holds {kind}, and a slope needs a unit: for a slope per day, pass "
        f"{span} / np.timedelta64(1, 'D')"
    )


def as_indices(name: str, value: object, low: int, count: int) -> Indices:
    """Convert to a new array of indices in ``range(low, count)``."""
    array = as_array(name, value)
    if array.dtype.kind == "b":
        raise TypeError(f"{name} must hold indices, not booleans")
    if array.dtype.kind not in "iu" or type(array) is not np.ndarray:
        array = as_floats(name, array)
        require(name, array, array == np.floor(array), "must hold whole numbers", TypeError)
    if array.size and not low <= array.min().item() <= array.max().item() < count:
        inside = (array >= np.float64(low)) & (array < np.float64(count))
        require(name, array, inside, f"is out of range for {count} vertices")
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


def require(
    name: str,
    values: NDArray[Any] | float,
    fine: NDArray[np.bool_] | np.bool_ | bool,
    rule: str,
    error: type[Exception] = ValueError,
    advice: str = "",
) -> None:
    """Unless all are `fine`, raise an error that names the first of `values` that is not."""
    if fine is not True and not np.all(fine):
        raise error(complaint(name, values, fine, rule, advice))


def complaint(
    name: str,
    values: NDArray[Any] | float,
    fine: NDArray[np.bool_] | np.bool_ | bool,
    rule: str,
    advice: str,
) -> str:
    index = np.unravel_index(np.argmin(fine), np.shape(fine))
    value = np.broadcast_to(values, np.shape(fine))[index]
    entry = _entry(name, index if np.ndim(values) else ())
    return f"{name} {rule}: {entry} is {value}{advice and '; '}{advice}"


def _entry(name: str, index: tuple[Any, ...]) -> str:
    return f"{name}[{', '.join(map(str, index))}]" if index else name
