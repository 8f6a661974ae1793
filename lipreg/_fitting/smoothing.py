"""From the argument `smoothing` to what the kernels need for a smooth fit."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._shapes.groups import Groups
from .._shapes.path import Path
from .._shapes.topology import Steps
from .._shapes.trees import Trees
from .losses import read_number
from .problem import Amount, Smoothing, Table, slope_bounds


def read_smoothing(
    given: object,
    edges: Path | Groups | Trees,
    falling: bool,
    min_slope: ArrayLike,
    max_slope: ArrayLike,
) -> Smoothing | None:
    """Return None for a smoothing of 0."""
    value = _read_amount(given)
    if value == 0:
        return None
    least, most = (
        slopes if isinstance(slopes, float) else edges.in_order(slopes)
        for slopes in slope_bounds(edges, min_slope, max_slope)
    )
    if falling:
        least, most = 0.0 - most, 0.0 - least
    lengths = edges.edge_lengths(needs_unit=value != "auto")
    index = edges.order if isinstance(edges, Trees) else None
    return Smoothing(value, _row(lengths), _row(least), _row(most), index)


def _read_amount(given: object) -> Amount:
    if isinstance(given, str):
        if given != "auto":
            raise ValueError(f"smoothing must be a number or 'auto', not {given!r}")
        return "auto"
    if type(given) is not float:
        if isinstance(given, bool | np.bool_) or given is None:
            raise TypeError(f"smoothing must be a number or 'auto', not {given!r}")
        given = read_number("smoothing", given, "the units of y and x")
    if not 0 <= given < math.inf:
        raise ValueError(f"smoothing must be finite and >= 0, or 'auto', not {given}")
    return given


def _row(table: Steps) -> Table:
    return table if isinstance(table, float) else table[None]
