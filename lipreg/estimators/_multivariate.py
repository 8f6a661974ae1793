"""The estimator with several features."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from .._fitting.fit import Fit
from .._fitting.losses import LossName
from .._functions.points import points_isotonic
from .._reading.column import Floats
from .._reading.containers import columns_of, read_column
from .._reading.state import State, reading, stamped
from ._requests import plain_requests, restore_requests
from ._samples import is_numeric, read_target, read_weights, require_numbers, unmasked


class MultivariateIsotonicRegression(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """Regression that is monotone in every feature.

    It is `lipreg.points_isotonic`, and predicts as `lipreg.Fit.predict` does. The exact fit
    overfits when the features are many, since few points can then be compared.

    Parameters
    ----------
    increasing : bool or sequence of bool, default True
        One flag, or one for each feature.
    y_min, y_max : float, optional
        Bounds on the predictions.
    loss : {'squared_error', 'absolute_error', 'quantile', 'huber'}, default 'squared_error'
    quantile, delta : float, optional
        The loss and its parameter, as in `lipreg.isotonic`.

    Attributes
    ----------
    n_features_in_ : int
    feature_names_in_ : ndarray of str
        If ``X`` has named columns.

    Examples
    --------
    >>> from lipreg.estimators import MultivariateIsotonicRegression
    >>> X = [[0, 0], [0, 1], [1, 0], [1, 1]]
    >>> MultivariateIsotonicRegression().fit(X, [0, 4, 2, 1]).predict([[0.5, 0.5]])
    array([1.25])
    """

    __module__ = "lipreg.estimators"

    def __init__(
        self,
        *,
        increasing: bool | Sequence[bool] = True,
        y_min: float | None = None,
        y_max: float | None = None,
        loss: LossName = "squared_error",
        quantile: float | None = None,
        delta: float | None = None,
    ) -> None:
        self.increasing = increasing
        self.y_min, self.y_max = y_min, y_max
        self.loss, self.quantile, self.delta = loss, quantile, delta

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Fit the model.

        Parameters
        ----------
        X : array_like, shape (n_samples, n_features)
            A table's columns may be numbers, dates, durations or ordered categories.
        y : array_like, shape (n_samples,)
        sample_weight : array_like, shape (n_samples,), optional
            Samples whose weight is not positive are left out.

        Returns
        -------
        self
        """
        require_numbers(self, ["y_min", "y_max"])
        table = self._read(X, reset=True)
        target = read_target(y, table)
        weights = (
            None if sample_weight is None else read_weights(sample_weight, len(target)).clip(0)
        )
        self._fit = points_isotonic(
            target,
            table,
            increasing=self.increasing,
            weights=weights,
            y_min=self.y_min,
            y_max=self.y_max,
            loss=self.loss,
            quantile=self.quantile,
            delta=self.delta,
        )
        return self

    def predict(self, X: ArrayLike) -> Floats:
        """Read the fit.

        Parameters
        ----------
        X : array_like, shape (n_samples, n_features)

        Returns
        -------
        ndarray, shape (n_samples,)
        """
        check_is_fitted(self)
        return self._fit.predict(self._read(X, reset=False))

    def _read(self, X: Any, reset: bool) -> Any:
        """Numbers are checked by scikit-learn, which would refuse other columns."""
        if all(is_numeric(read_column("X", column)) for column in columns_of(X)):
            X = unmasked("X", X) if np.ma.isMaskedArray(X) else X
            return validate_data(self, X, reset=reset, dtype=float)
        return validate_data(self, X, reset=reset, skip_check_array=True)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_fit")

    def __getstate__(self) -> State:
        attributes = dict(vars(self))
        requests = plain_requests(attributes.pop("_metadata_request", None))
        return stamped(attributes=attributes, requests=requests)

    def __setstate__(self, state: object) -> None:
        with reading(self, state) as fields:
            self.__dict__.update(fields["attributes"])
            self.get_params(deep=False)
            restore_requests(self, fields["requests"])
            if hasattr(self, "_fit") and not isinstance(self._fit, Fit):
                raise ValueError("it has no fit")
