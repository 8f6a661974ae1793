"""Estimators for scikit-learn. They need the ``sklearn`` extra."""

import numbers
from collections.abc import Callable
from typing import Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._api import isotonic, unimodal
from ._arguments import Floats, as_floats, require
from ._fit import Fit, interpolate
from ._state import State, reading, stamped

try:
    from sklearn.base import BaseEstimator, RegressorMixin, TransformerMixin
    from sklearn.isotonic import check_increasing
    from sklearn.utils import check_array, check_consistent_length, column_or_1d
    from sklearn.utils.metadata_routing import UNUSED
    from sklearn.utils.validation import check_is_fitted
except ModuleNotFoundError as _error:
    raise ModuleNotFoundError(
        "lipreg.estimators needs scikit-learn: install it, or lipreg's 'sklearn' extra",
        name=_error.name,
    ) from _error

__all__ = ["IsotonicRegression", "UnimodalRegression"]

_Array = NDArray[np.floating[Any]]
_OutOfBounds = Literal["nan", "clip", "raise"]


class _ShapeRegression(RegressorMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """All of an estimator but its shape constraint."""

    # scikit-learn's class calls the argument T, and routing would take that for metadata.
    __metadata_request__predict: ClassVar = {"T": UNUSED}
    __metadata_request__transform: ClassVar = {"T": UNUSED}

    y_min: float | None
    y_max: float | None
    out_of_bounds: _OutOfBounds
    max_slope: float
    min_slope: float

    def _solve(self, x: _Array, y: _Array, weighted: NDArray[np.bool_], **options: Any) -> Fit:
        """Fit the `weighted` samples, and set the attributes that only this shape has."""
        raise NotImplementedError

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Fit the model.

        Parameters
        ----------
        X : array_like, shape (n_samples,) or (n_samples, 1)
            If it is float32, so are the thresholds and the predictions.
        y : array_like, shape (n_samples,)
        sample_weight : array_like, shape (n_samples,), optional
            Samples whose weight is not positive are left out.

        Returns
        -------
        self
        """
        self._check_parameters()
        x = _one_feature(X, [np.float64, np.float32])
        if y is None:
            raise ValueError("fit requires y to be passed, but the target y is None")
        target = check_array(y, input_name="y", dtype=x.dtype, ensure_2d=False)
        target = column_or_1d(target, warn=True)
        check_consistent_length(x, target)
        weights = _sample_weights(sample_weight, len(x))
        weighted = weights > 0
        fit = self._solve(
            x,
            target,
            weighted,
            weights=None if sample_weight is None else weights[weighted],
            max_slope=self.max_slope,
            min_slope=self.min_slope,
            y_min=self.y_min,
            y_max=self.y_max,
        )

        knots, first = np.unique(x[weighted], return_index=True)
        values = fit.values[first].astype(x.dtype)
        bends = np.ones(len(knots), bool)
        bends[1:-1] = (values[1:-1] != values[:-2]) | (values[1:-1] != values[2:])
        self.X_thresholds_, self.y_thresholds_ = knots[bends], values[bends]
        self.X_min_, self.X_max_ = knots[0], knots[-1]
        return self

    def _check_parameters(self) -> None:
        if self.out_of_bounds not in ("nan", "clip", "raise"):
            raise ValueError(
                f"out_of_bounds must be 'nan', 'clip' or 'raise', not {self.out_of_bounds!r}"
            )
        for name in "max_slope", "min_slope", "y_min", "y_max":
            value = getattr(self, name)
            if not isinstance(value, numbers.Real) and not (value is None and name[0] == "y"):
                raise ValueError(f"{name} must be a number, not {value!r}")

    @property
    def f_(self) -> Callable[[ArrayLike], Floats]:
        """The fitted function, linear between the thresholds."""
        check_is_fitted(self)
        return self._read

    def _read(self, x: ArrayLike) -> Floats:
        points = as_floats("x", x)
        knots, values = self.X_thresholds_.astype(float), self.y_thresholds_.astype(float)
        # Like scikit-learn's, a model of one point is that constant everywhere.
        outside = ((points < knots[0]) | (points > knots[-1])) & (len(knots) > 1)
        if self.out_of_bounds == "raise" and outside.any():
            value = points[outside].flat[0]
            raise ValueError(
                f"A value ({value}) in x_new is {'below' if value < knots[0] else 'above'} the "
                f"interpolation range [{knots[0]}, {knots[-1]}]; see out_of_bounds"
            )
        return np.where(outside, np.nan, interpolate(points, knots, values))

    def predict(self, T: ArrayLike) -> _Array:
        """Read the fitted function, by linear interpolation.

        Parameters
        ----------
        T : array_like, shape (n_samples,) or (n_samples, 1)

        Returns
        -------
        ndarray, shape (n_samples,)
        """
        check_is_fitted(self)
        x = _one_feature(T, self.X_thresholds_.dtype)
        if self.out_of_bounds == "clip":
            x = x.clip(self.X_min_, self.X_max_)
        return self._read(x).astype(x.dtype)

    def transform(self, T: ArrayLike) -> _Array:
        """Do as `predict` does, with the output that ``set_output`` asks for.

        Parameters
        ----------
        T : array_like, shape (n_samples,) or (n_samples, 1)

        Returns
        -------
        ndarray, shape (n_samples,)
        """
        return self.predict(T)

    def get_feature_names_out(self, input_features: object = None) -> NDArray[np.object_]:
        """Name the one output feature after the class.

        Parameters
        ----------
        input_features : object, optional
            Ignored.

        Returns
        -------
        ndarray of str, shape (1,)
        """
        check_is_fitted(self)
        return np.array([f"{type(self).__name__.lower()}0"], dtype=object)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "X_thresholds_")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.one_d_array, tags.input_tags.two_d_array = True, False
        return tags

    def __getstate__(self) -> State:
        return stamped(attributes=dict(vars(self)))

    def __setstate__(self, state: object) -> None:
        with reading(self, state) as fields:
            self.__dict__.update(fields["attributes"])
            self.get_params(deep=False)
            if self.__sklearn_is_fitted__() and not (
                self.X_thresholds_.ndim == 1
                and self.X_thresholds_.shape == self.y_thresholds_.shape
            ):
                raise ValueError("its thresholds do not match")


class IsotonicRegression(_ShapeRegression):
    """Isotonic regression with bounded slopes.

    It replaces `sklearn.isotonic.IsotonicRegression`, and adds two parameters.

    Parameters
    ----------
    y_min, y_max : float, optional
        Bounds on the predictions.
    increasing : bool or 'auto', default True
        With 'auto', the sign of Spearman's correlation decides.
    out_of_bounds : {'nan', 'clip', 'raise'}, default 'nan'
        What to predict outside the range of the training data.
    max_slope, min_slope : float, default inf and 0
        Bounds on the rise, or fall, per unit of ``X``.

    Attributes
    ----------
    X_min_, X_max_ : float
        The range of the training data.
    X_thresholds_, y_thresholds_ : ndarray
        The points between which predictions are interpolated.
    increasing_ : bool
        The direction of the fit.

    Examples
    --------
    >>> from lipreg.estimators import IsotonicRegression
    >>> model = IsotonicRegression(max_slope=3).fit([0, 1, 2, 3], [0, 0, 10, 10])
    >>> model.predict([0.5, 3])
    array([2. , 9.5])
    """

    def __init__(
        self,
        *,
        y_min: float | None = None,
        y_max: float | None = None,
        increasing: bool | Literal["auto"] = True,
        out_of_bounds: _OutOfBounds = "nan",
        max_slope: float = np.inf,
        min_slope: float = 0.0,
    ) -> None:
        self.y_min, self.y_max = y_min, y_max
        self.increasing = increasing
        self.out_of_bounds = out_of_bounds
        self.max_slope, self.min_slope = max_slope, min_slope

    def _solve(self, x: _Array, y: _Array, weighted: NDArray[np.bool_], **options: Any) -> Fit:
        if self.increasing not in (True, False, "auto"):
            raise ValueError(f"increasing must be True, False or 'auto', not {self.increasing!r}")
        increasing = bool(check_increasing(x, y) if self.increasing == "auto" else self.increasing)
        fit = isotonic(y[weighted], x=x[weighted], increasing=increasing, **options)
        self.increasing_ = increasing
        return fit


class UnimodalRegression(_ShapeRegression):
    """Regression with one peak and bounded slopes.

    Parameters
    ----------
    y_min, y_max : float, optional
        Bounds on the predictions.
    valley : bool, default False
        Fit one lowest point instead.
    out_of_bounds : {'nan', 'clip', 'raise'}, default 'nan'
        What to predict outside the range of the training data.
    max_slope, min_slope : float, default inf and 0
        Bounds on the rise towards the peak, or fall towards the valley, per unit of ``X``.

    Attributes
    ----------
    X_min_, X_max_ : float
        The range of the training data.
    X_thresholds_, y_thresholds_ : ndarray
        The points between which predictions are interpolated.
    mode_ : float
        The value of ``X`` at the mode.

    Examples
    --------
    >>> from lipreg.estimators import UnimodalRegression
    >>> print(UnimodalRegression().fit([10, 20, 30], [1, 5, 2]).mode_)
    20.0
    """

    def __init__(
        self,
        *,
        y_min: float | None = None,
        y_max: float | None = None,
        valley: bool = False,
        out_of_bounds: _OutOfBounds = "nan",
        max_slope: float = np.inf,
        min_slope: float = 0.0,
    ) -> None:
        self.y_min, self.y_max = y_min, y_max
        self.valley = valley
        self.out_of_bounds = out_of_bounds
        self.max_slope, self.min_slope = max_slope, min_slope

    def _solve(self, x: _Array, y: _Array, weighted: NDArray[np.bool_], **options: Any) -> Fit:
        fit = unimodal(y[weighted], x=x[weighted], valley=self.valley, **options)
        self.mode_ = x[weighted][fit.mode]
        return fit


def _one_feature(X: ArrayLike, dtype: object) -> _Array:
    x: _Array = check_array(X, input_name="X", dtype=dtype, ensure_2d=False)
    if x.shape[1:] not in ((), (1,)):
        raise ValueError(
            f"X should be a 1d array or 2d array with 1 feature, but its shape is {x.shape}"
        )
    return x.reshape(-1)


def _sample_weights(given: ArrayLike | None, n: int) -> Floats:
    weights = as_floats("sample_weight", 1.0 if given is None else given)
    if weights.shape not in ((), (n,)):
        raise ValueError(f"sample_weight must have the shape ({n},), not {weights.shape}")
    require("sample_weight", weights, np.isfinite(weights), "must be finite")
    if not (weights > 0).any():
        raise ValueError("sample_weight must hold a positive number, but all weights are zero")
    return np.broadcast_to(weights, n)
