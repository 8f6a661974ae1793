"""A stable sort of positions, several times as fast as NumPy's `argsort`."""

import numpy as np

from .column import Indices
from .positions import Points

_SHORT = 512  # points, up to which `argsort` is faster


def sort_stably(points: Points) -> tuple[Points, Indices]:
    """Return the sorted points and their order. They must be finite.

    NumPy sorts plain integers with vector instructions. So each point becomes one integer, with
    its leading bits above its index. The few that those bits cannot tell apart are sorted again.
    """
    if len(points) <= _SHORT:
        order = np.argsort(points, kind="stable")
        return points.take(order), order

    keys, index_bits = _rising_integers(points), (len(points) - 1).bit_length()
    keys -= keys.min()
    keys >>= np.uint64(max(int(keys.max()).bit_length() + index_bits - 64, 0))
    keys <<= np.uint64(index_bits)
    keys |= np.arange(len(points), dtype=np.uint64)
    keys.sort()
    order = (keys & np.uint64((1 << index_bits) - 1)).view(np.int64).astype(np.intp, copy=False)
    points = points.take(order)
    if (points[1:] < points[:-1]).any():
        keys >>= np.uint64(index_bits)
        alike = keys[1:] == keys[:-1]
        unsure = np.flatnonzero(np.append(alike, False) | np.append(False, alike))
        moved = unsure[np.argsort(points[unsure], kind="stable")]
        points[unsure], order[unsure] = points[moved], order[moved]
    return points, order


def _rising_integers(points: Points) -> Points:
    """A new array of uint64 in the order of the points."""
    if points.dtype.kind in "mM":
        bits = points.astype(np.int64)
    else:
        bits = np.add(points, 0.0, dtype=np.float64).view(np.int64)  # -0.0 becomes 0.0
        if bits.min() < 0:
            bits ^= (bits >> 63) & np.int64(2**63 - 1)  # negative floats count downwards
    bits ^= np.int64(-(2**63))
    return bits.view(np.uint64)
