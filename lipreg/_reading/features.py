"""The features of points: a table whose columns are each read as positions."""

from typing import Any, NamedTuple

import numpy as np

from .arguments import as_flag
from .column import Column, Floats
from .containers import columns_of, read_column
from .errors import require
from .positions import Scale, read_positions


class Features(NamedTuple):
    """How the points of a fit were read, so that `predict` reads others the same way."""

    scales: tuple[Scale, ...]
    rising: tuple[bool, ...]

    def read(self, name: str, x: object) -> tuple[Floats, tuple[int, ...]]:
        """Return a row for each feature, in which the fit rises, and the shape of the points."""
        count, columns = len(self.scales), columns_of(x)
        if not columns:
            if isinstance(x, list | tuple) and count > 1 and not any(map(np.ndim, x)):
                return self.read(name, [x])[0], ()  # one point, whose features may differ in kind
            columns = _split(name, x, count)
        if len(columns) != count:
            raise ValueError(
                f"{name} must have {count} features, as the fit has, not {len(columns)}"
            )
        rows = [
            scale.read(_name(name, k), column)
            for k, (scale, column) in enumerate(zip(self.scales, columns, strict=True))
        ]
        return self.signed([row.ravel() for row in rows]), rows[0].shape

    def signed(self, rows: list[Floats]) -> Floats:
        signed = np.empty((len(rows), len(rows[0])))
        for k, row in enumerate(rows):
            np.multiply(row, 1.0 if self.rising[k] else -1.0, out=signed[k])
        return signed


def read_features(x: object, n: int, increasing: Any, advice: str) -> tuple[Floats, Features]:
    """Return a row for each feature, in which the fit is to rise."""
    columns = columns_of(x) or _split("x", x, None)
    if not columns:
        raise ValueError("x must have at least one column")
    flags = list(increasing) if np.ndim(increasing) == 1 else [increasing] * len(columns)
    if len(flags) != len(columns):
        raise ValueError(
            f"increasing must be one flag, or one for each column of x: {len(columns)}, "
            f"not {len(flags)}"
        )
    rows, scales = [], []
    for k, column in enumerate(columns):
        points, scale = read_positions(_name("x", k), column)
        if points.shape != (n,):
            raise ValueError(
                f"x must have one row per point, {n}, and a column per feature; its columns have "
                f"the shape {points.shape}{advice}"
            )
        require(_name("x", k), points, np.isfinite(points), "must be finite")
        rows.append(scale.floats(points))
        scales.append(scale)
    features = Features(tuple(scales), tuple(as_flag("increasing", flag) for flag in flags))
    return features.signed(rows), features


def _name(name: str, k: int) -> str:
    return f"{name}[:, {k}]"


def _split(name: str, x: Any, count: int | None) -> list[Any]:
    """The columns of an array or of a list of rows. The last axis runs over them."""
    is_rows = isinstance(x, list | tuple) and x and all(type(row) in (list, tuple) for row in x)
    if is_rows and len(set(map(len, x))) == 1 and not any(map(np.ndim, x[0])):
        return [list(column) for column in zip(*x, strict=True)]  # they may differ in kind
    table = read_column(name, x)
    if table.values.ndim < 2 and count in (None, 1):
        return [table]
    if not table.shape:
        raise ValueError(f"{name} must have {count} features, as the fit has, not 1")
    return [
        Column(
            table.values[..., k],
            None if table.hidden is None else table.hidden[..., k],
            table.zoned,
            table.categories,
        )
        for k in range(table.shape[-1])
    ]
