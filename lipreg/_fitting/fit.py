"""The result of a fit."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .._kernels.drivers.interpolation import interpolate
from .._reading.arguments import as_floats, as_indices
from .._reading.column import Floats, Indices
from .._reading.positions import NUMBERS, Scale, scale_from
from .._reading.state import Immutable, State, read_only, reading, stamped


class Fit(Immutable):
    """What the fitting functions return.

    It is immutable, and so are its arrays: copy one to change it.
    ``numpy.asarray(fit)`` gives the values, and so do indexing and iteration, so a fit can
    be assigned to a column of a table.

    Attributes
    ----------
    values : ndarray of float64
        The fit, in the shape and order of ``y``.
    loss : float or ndarray
        The weighted sum of squares, or of the loss that was asked for; for a batch, an array
        over the other axes.
    mode : int, ndarray or None
        From `unimodal`, an index into ``y``; for a batch, an array over the other axes.
        From `tree_unimodal`, an array whose last axis holds one vertex per tree, in the
        order of `Forest.roots`. It is -1 where nothing was observed.
    profile : ndarray or None
        If it was asked for: in the shape of ``y``, the least loss of each vertex's own
        series or tree with the mode at that vertex, and ``inf`` where that is infeasible.
    """

    __module__ = "lipreg"

    values: Floats
    loss: float | Floats
    mode: int | Indices | None
    profile: Floats | None
    _on_path: bool
    _x: Floats | None  # sorted
    _scale: Scale  # on which they lie
    _order: Indices | None  # that sorts the values likewise
    _visits: int  # the work that the solver counted, for the benchmarks
    _fallbacks: int  # likewise the times that a fast path gave up

    def __init__(self) -> None:
        raise TypeError("a Fit is made by lipreg's fitting functions")

    def predict(self, x: ArrayLike) -> Floats:
        """Read the fit of one path: linear between the points, constant beyond them.

        Parameters
        ----------
        x : array_like
            Positions of the kind that the fit was given; times in any resolution. A fit
            that was made without ``x`` has its points at 0, 1, 2, ...

        Returns
        -------
        ndarray
            In the shape of `x`.

        Examples
        --------
        >>> import lipreg
        >>> lipreg.isotonic([1, 3], x=[10, 20]).predict([0, 15, 99])
        array([1., 2., 3.])
        """
        if not self._on_path or self.values.ndim != 1:
            kind = "a batch" if self._on_path else "a forest or a graph"
            raise ValueError(f"predict needs the fit of one path, and this is the fit of {kind}")
        if not self.values.size:
            raise ValueError("predict needs at least one point, and this fit is empty")
        points = self._scale.read("x", x)
        values = interpolate(points.ravel(), self._x, self.values, self._order, False)
        return values.reshape(points.shape)[()]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is None:  # NumPy 1 knows no other
            return np.asarray(self.values, dtype=dtype)
        return np.array(self.values, dtype=dtype, copy=copy)

    def __len__(self) -> int:
        return len(self.values)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.values)

    def __getitem__(self, index: Any) -> Any:
        return self.values[index]

    def __bool__(self) -> bool:
        return True  # an empty fit too

    def __repr__(self) -> str:
        fields = {"values": self.values, "loss": self.loss, "mode": self.mode}
        shown = (f"{name}={_brief(value)}" for name, value in fields.items() if value is not None)
        return f"Fit({', '.join(shown)})"

    def __getstate__(self) -> State:
        return stamped(
            values=self.values,
            loss=self.loss,
            mode=self.mode,
            profile=self.profile,
            on_path=self._on_path,
            x=self._x,
            scale=self._scale._asdict(),
            order=self._order,
        )

    def __setstate__(self, state: object) -> None:
        with reading(self, state) as fields:
            values = as_floats("values", fields["values"])
            values = read_only(np.ascontiguousarray(values) if values.ndim == 1 else values)
            loss, mode = as_floats("loss", fields["loss"]), fields["mode"]
            profile, x, order = fields["profile"], fields["x"], fields["order"]
            if mode is not None:
                mode = read_only(as_indices("mode", mode, -1, max(values.shape)))
            if profile is not None:
                profile = read_only(as_floats("profile", profile).reshape(values.shape))
            if x is not None:
                x = np.ascontiguousarray(as_floats("x", x))
            if order is not None:
                order = as_indices("order", order, 0, len(x)).reshape(x.shape)
            may_be_grid = mode is None and not fields["on_path"]
            fitted_axes = range(1, values.ndim + 1) if may_be_grid else [1]
            if values.ndim - loss.ndim not in fitted_axes or (
                x is not None and x.size not in values.shape
            ):
                raise ValueError("its arrays do not match")
            fit = new_fit(
                values=values,
                loss=read_only(loss) if loss.ndim else float(loss),
                mode=mode if mode is None or mode.ndim else int(mode),
                profile=profile,
                on_path=bool(fields["on_path"]),
                x=x,
                scale=NUMBERS if fields["format"] == 1 else scale_from(fields["scale"]),
                order=order,
                counts=(0, 0),
            )
        vars(self).update(vars(fit))


Sequence.register(Fit)  # polars takes nothing else for a column


def new_fit(
    values: Floats,
    loss: float | Floats,
    mode: int | Indices | None,
    profile: Floats | None,
    on_path: bool,
    x: Floats | None,
    scale: Scale,
    order: Indices | None,
    counts: tuple[int, int],
) -> Fit:
    fit = Fit.__new__(Fit)
    fields = {
        "values": values,
        "loss": loss,
        "mode": mode,
        "profile": profile,
        "_on_path": on_path,
        "_x": x,
        "_scale": scale,
        "_order": order,
        "_visits": counts[0],
        "_fallbacks": counts[1],
    }
    object.__setattr__(fit, "__dict__", fields)
    return fit


def _brief(value: object) -> str:
    if not isinstance(value, np.ndarray):
        return f"{value:.6g}" if isinstance(value, float) else str(value)
    if value.ndim > 1 or value.size > 6:
        return f"<array of shape {value.shape}>"
    return f"[{', '.join(_brief(item) for item in value.tolist())}]"
