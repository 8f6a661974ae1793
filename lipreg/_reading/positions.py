"""The positions of a path's points: numbers, dates, durations or ordered categories."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .arguments import DATE, DURATION, REAL, Floats, as_array, as_floats, is_missing, is_ready
from .errors import entry
from .times import as_times, first_second, seconds_since

#: float64, datetime64 or timedelta64. Categories are their codes.
Points = NDArray[Any]


class Scale(NamedTuple):
    """What kind of positions a fit was given, so that `predict` reads others the same way."""

    kind: str = "numbers"  # or "dates", "durations", "categories"
    origin: float = 0.0  # times are interpolated in seconds since this
    zoned: bool | None = None  # whether dates had a time zone, if they could tell
    labels: tuple[str, ...] = ()  # of the categories, in order

    @property
    def is_time(self) -> bool:
        return self.kind in ("dates", "durations")

    def floats(self, points: Points) -> Floats:
        return seconds_since(self.origin, points) if self.is_time else points

    def read(self, name: str, x: object) -> Floats:
        """Put more positions on this scale. What is missing becomes NaN."""
        if self.kind == "categories":
            array = as_array(name, x)
            if array.dtype.kind in "OSUT" or _categories(x) is not None:
                return _codes(name, array, self.labels)
        points, other = read_positions(name, x)
        if other.kind != ("numbers" if self.kind == "categories" else self.kind):
            if not other.is_time and np.isnan(points).all():
                return points
            raise TypeError(f"{name} holds {other.kind}, but the fit was made on {self.kind}")
        if {self.zoned, other.zoned} == {True, False}:
            raise TypeError(
                f"{name} has {'a' if other.zoned else 'no'} time zone, unlike the dates of the "
                "fit; give both a zone, or neither"
            )
        return self.floats(points)

    def show(self, point: Any) -> str:
        if self.kind == "categories":
            return self.labels[int(point)]
        return str(point) if self.is_time else f"{point:.12g}"


NUMBERS = Scale()


def scale_from(state: Any) -> Scale:
    """From the dict in a pickle."""
    scale = Scale(**state)
    if scale.kind not in ("numbers", "dates", "durations", "categories"):
        raise ValueError(f"its positions are of the unknown kind {scale.kind!r}")
    return scale._replace(origin=float(scale.origin), labels=tuple(map(str, scale.labels)))


def read_positions(name: str, x: object) -> tuple[Points, Scale]:
    if is_ready(x):
        return x, NUMBERS
    categories = _categories(x)
    if categories is not None and not all(
        isinstance(c, REAL | DATE | DURATION) for c in categories
    ):
        labels = tuple(map(str, categories))
        if len(set(labels)) < len(labels):
            raise ValueError(f"{name} has categories that read alike; pass its codes")
        return _codes(name, as_array(name, x), labels), Scale("categories", labels=labels)

    if not hasattr(x, "dtype") and not hasattr(x, "type"):
        x = as_array(name, x)  # so that a list is converted once
    times = as_times(name, x)
    if times is None:
        advice = "parse dates first, and give labels their order in an ordered categorical"
        points, scale = as_floats(name, x, advice), NUMBERS
    else:
        points, zoned = times
        kind = "dates" if points.dtype.kind == "M" else "durations"
        scale = Scale(kind, first_second(points), zoned)
    if categories is not None:
        _require_same_order(name, scale.read(name, categories), scale.floats(points), categories)
    return points, scale


def has_own_order(x: object) -> bool:
    """Whether `x` seems to hold times or ordered categories, and not plain numbers."""
    if _categories(x) is not None or hasattr(getattr(x, "dtype", None), "tz"):
        return True
    array = as_array("x", x[:1] if isinstance(x, list | tuple) else x)
    if array.dtype.kind != "O":
        return array.dtype.kind in "mM"
    return as_times("x", array.ravel()[:1]) is not None


def _categories(x: Any) -> list[Any] | None:
    """Those of an ordered categorical of pandas, xarray or Arrow, or of a polars Enum."""
    dtype: Any = getattr(x, "dtype", None)
    if getattr(dtype, "ordered", False) or type(dtype).__name__ == "Enum":
        return list(dtype.categories)
    if getattr(getattr(x, "type", None), "ordered", False) is True:
        return list(getattr(x, "combine_chunks", lambda: x)().dictionary.to_pylist())
    return None


def _codes(name: str, array: NDArray[Any], labels: tuple[str, ...]) -> Floats:
    code = {label: k for k, label in enumerate(labels)}
    codes = np.full(array.size, np.nan)
    for k, item in enumerate(array.ravel().tolist()):
        if str(item) in code:
            codes[k] = code[str(item)]
        elif not is_missing(item):
            where = entry(name, np.unravel_index(k, array.shape))
            raise ValueError(f"{name} must hold the fit's categories, but {where} is {item!r}")
    return codes.reshape(array.shape)


def _require_same_order(name: str, values: Floats, used: Floats, categories: list[Any]) -> None:
    present = np.flatnonzero(np.isin(values, used))
    falls = np.flatnonzero(np.diff(values[present]) < 0)
    if falls.size:
        first, second = (categories[k] for k in present[falls[0] : falls[0] + 2])
        raise ValueError(
            f"{name} is an ordered categorical in which {first} comes before {second}, against "
            f"their values; pass its codes ({name}.cat.codes) for the order of the categories, "
            f"or np.asarray({name}) for that of the values"
        )
