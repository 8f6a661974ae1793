"""The one reader of users' containers. It imports none of their libraries."""

import itertools
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .column import Column, is_missing
from .times import unbox_times

#: The kernels link up to two nodes per vertex by 32-bit indices.
MAX_VERTICES = 2**29

_DEEPEST = 32  # levels of lists; one that holds itself has no end
_PLAIN = int | float | complex | np.bool_ | np.number


def check_size(name: str, count: int) -> None:
    if count > MAX_VERTICES:
        raise ValueError(f"{name} has {count:,} vertices, and the limit is {MAX_VERTICES:,}")


def read_column(name: str, value: object) -> Column:
    """Read a number, a column or a table. Nothing is copied that NumPy can view."""
    if isinstance(value, Column):
        return value
    if type(value) is np.ndarray and value.dtype.kind in "biuf":
        return Column(value)
    if type(value) is float:
        return Column(np.array(value))
    if isinstance(value, range):
        check_size(name, len(value))
    if isinstance(value, Mapping):
        raise TypeError(
            f"{name} must be an array, not the mapping {type(value).__name__}; pick its entries, "
            "as in da['time'], or for the axes of a grid tuple(da[dim] for dim in da.dims)"
        )
    is_list = isinstance(value, list | tuple)
    column = _from_lists(name, value) if is_list else _from_container(name, value)
    return _from_objects(name, column) if column.kind == "objects" else column


def _from_lists(name: str, items: Any) -> Column:
    """NumPy would drop the masks and units of arrays in there, and make strings of numbers."""
    shape, types = [len(items)], set(map(type, items))
    first, depth = items, 0
    while isinstance(first, list | tuple) and first and depth <= _DEEPEST:
        first, depth = first[0], depth + 1
    while items and all(issubclass(kind, list | tuple) for kind in types):
        if not len(shape) <= depth <= _DEEPEST or len(set(map(len, items))) > 1:
            raise _ragged(name)
        shape.append(len(items[0]))
        items = list(itertools.chain.from_iterable(items))
        types = set(map(type, items))

    if np.timedelta64 not in types and all(issubclass(kind, _PLAIN) for kind in types):
        column = Column(np.asarray(items))
        if _may_have_rounded(column.values) and any(issubclass(k, int | np.integer) for k in types):
            column = Column(np.fromiter(items, object, len(items)))
    elif all(issubclass(kind, str) for kind in types):
        column = Column(np.asarray(items))
    elif any(map(_is_container, types)):
        column = _stack(name, [_from_container(name, item) for item in items], 0)
    else:
        column = Column(np.fromiter(items, object, len(items)))
    whole = (*shape, *column.shape[1:])
    hidden = None if column.hidden is None else column.hidden.reshape(whole)
    return replace(column, values=column.values.reshape(whole), hidden=hidden)


def _ragged(name: str) -> ValueError:
    return ValueError(f"{name} is not a rectangular array: its rows differ in length or in depth")


def _may_have_rounded(values: NDArray[Any]) -> bool:
    """Whether these are floats, and so large that they cannot hold every integer."""
    return values.dtype.kind == "f" and bool((abs(values) >= np.float64(2**53)).any())


def _is_container(kind: type) -> bool:
    if issubclass(kind, np.generic):
        return False
    return issubclass(kind, list | tuple | range) or any(
        hasattr(kind, name) for name in ("__array__", "magnitude")
    )


def _stack(name: str, parts: list[Column], axis: int) -> Column:
    if len({part.shape for part in parts}) > 1:
        raise _ragged(name)
    zones = {part.zoned for part in parts} - {None}
    if len(zones) > 1:
        raise TypeError(f"{name} mixes dates with and without a time zone")
    arrays = [part.values for part in parts]
    is_alike = len({array.dtype for array in arrays}) == 1
    values = np.stack(arrays) if is_alike or {p.kind for p in parts} == {"numbers"} else None
    if values is None or (not is_alike and _may_have_rounded(values)):
        values = np.stack([part.objects() for part in parts])
    hidden = None
    if any(part.hidden is not None for part in parts):
        hidden = np.moveaxis(np.array([part.missing for part in parts]), 0, axis)
    return Column(
        np.moveaxis(values, 0, axis),
        hidden,
        zones.pop() if zones else None,
        parts[0].categories if len(parts) == 1 else None,
        next((part.unit for part in parts if part.unit), None),
    )


def _from_container(name: str, value: Any) -> Column:
    """xarray may hold pint, which may hold Dask, which may hold any array or table."""
    unit = _unit_of(value)
    if hasattr(type(value), "dims") and hasattr(type(value), "data"):
        is_numpy = isinstance(value.dtype, np.dtype)
        value = value.data if is_numpy or value.ndim != 1 else value.to_index()
        unit = _unit_of(value)
    if hasattr(type(value), "magnitude"):
        value = value.magnitude
    if hasattr(type(value), "__dask_graph__"):
        value = value.compute()
    series = columns_of(value)
    if series:
        return _stack(name, [_from_series(name, each) for each in series], 1)
    column = _from_series(name, value)
    column.unit = unit
    return column


def _unit_of(value: Any) -> str | None:
    holders = [value, getattr(value, "dtype", None)]
    if isinstance(value, np.ma.MaskedArray):
        holders.append(value.data)
    for holder, attribute in itertools.product(holders, ("unit", "units")):
        if isinstance(holder, np.ndarray) or hasattr(type(holder), attribute):
            unit = getattr(holder, attribute, None)
            if unit is not None and str(unit) not in ("", "dimensionless"):
                return str(unit)
    return None


def columns_of(table: Any) -> list[Any]:
    """Those of a table of pandas, polars or Arrow, unless NumPy reads it well as a whole."""
    if hasattr(type(table), "get_columns"):
        return list(table.get_columns())
    if hasattr(type(table), "column_names") and hasattr(type(table), "columns"):
        return list(table.columns)
    if not (hasattr(type(table), "iloc") and table.ndim == 2):
        return []
    dtypes = set(table.dtypes)
    if len(dtypes) == 1 and all(isinstance(d, np.dtype) and d.kind in "biuf" for d in dtypes):
        return []
    return [column for _, column in table.items()]


def _from_series(name: str, value: Any) -> Column:
    """Categories are read once, and taken by their codes."""
    dtype: Any = getattr(value, "dtype", None)
    if type(dtype).__name__ == "ArrowDtype":
        value = getattr(value, "array", value).__arrow_array__()
    if type(dtype).__name__ == "CategoricalDtype":
        codes = np.asarray(getattr(value, "array", value).codes)
        return _decode(name, Column(codes, codes < 0), dtype.categories, dtype.ordered)
    if type(dtype).__name__ == "StringDtype":  # pandas': make an object of each only once
        codes, labels = value.factorize()
        return _decode(name, Column(codes, codes < 0), labels, False)
    if hasattr(getattr(value, "type", None), "index_type"):  # Arrow's dictionary
        value = getattr(value, "combine_chunks", lambda: value)()
        return _decode(name, _from_flat(name, value.indices), value.dictionary, value.type.ordered)
    column = _from_flat(name, value)
    if type(dtype).__name__ == "Enum":  # polars'
        column.categories = _from_flat(name, dtype.categories)
    return column


def _decode(name: str, codes: Column, given: Any, is_ordered: bool) -> Column:
    labels = _from_flat(name, given)
    labels = _from_objects(name, labels) if labels.kind == "objects" else labels
    if not labels.values.size:
        return Column(np.full(codes.shape, np.nan))
    index = codes.filled(0)
    hidden = codes.missing | labels.missing[index]
    categories = labels if is_ordered else None
    return Column(labels.values[index], hidden if hidden.any() else None, labels.zoned, categories)


def _from_flat(name: str, value: Any) -> Column:
    """Integers stay integers beside a null, where NumPy would make floats of them."""
    dtype: Any = getattr(value, "dtype", None)
    if type(dtype).__name__ == "PeriodDtype":  # a period counts from its start
        return Column(np.asarray(getattr(value, "array", value).to_timestamp()), zoned=False)
    if getattr(dtype, "tz", None) is not None:  # pandas would make an object of each
        return Column(np.asarray(value, f"M8[{dtype.unit}]"), zoned=True)
    if type(dtype).__name__ in ("Int128", "UInt128"):  # polars'
        return Column(np.fromiter(value.to_list(), object, len(value)))
    if hasattr(dtype, "numpy_dtype") and hasattr(value, "isna") and dtype.kind in "biuf":
        return _masked(value.to_numpy(dtype.numpy_dtype, na_value=0), np.asarray(value.isna()))
    dtype = getattr(value, "type", None) if dtype is None else dtype
    if hasattr(type(value), "fill_null") and str(dtype).lower().startswith(("int", "uint")):
        return _masked(np.asarray(value.fill_null(0)), np.asarray(value.is_null()))

    try:
        array = np.asanyarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is not a rectangular array: {error}") from None
    column = _masked(np.asarray(array), getattr(array, "mask", None))
    if column.is_time:
        column.values = column.values.astype(column.values.dtype.newbyteorder("="), copy=False)
    if column.kind == "dates" and not isinstance(value, np.ndarray | np.generic | list | tuple):
        column.zoned = bool(getattr(dtype, "time_zone", None) or getattr(dtype, "tz", None))
    return column


def _masked(values: NDArray[Any], mask: Any) -> Column:
    if mask is None or values.dtype.names or not np.any(mask):
        return Column(values)
    return Column(values, np.broadcast_to(mask, values.shape))


def _from_objects(name: str, column: Column) -> Column:
    """Find what is missing, and whether the others are times."""
    objects = column.values
    if set(map(type, objects.ravel().tolist())) <= {str, int}:
        return column
    hidden = np.fromiter(map(is_missing, objects.flat), bool, objects.size).reshape(objects.shape)
    hidden |= column.missing
    times = unbox_times(name, objects, hidden)
    column = replace(column, hidden=hidden if hidden.any() else None)
    if times is None:
        return column
    return replace(column, values=times[0], zoned=column.zoned if times[1] is None else times[1])
