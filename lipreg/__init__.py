"""Exact Lipschitz isotonic and unimodal regression on paths and trees."""

try:
    from ._version import __version__
except ModuleNotFoundError:
    raise ImportError(
        "Python found lipreg's source folder, which holds no compiled code, before the "
        "installed package. Start Python from another directory or with -P, and run the "
        "tests with `pytest`, not `python -m pytest`."
    ) from None

from . import act
from ._api import isotonic, tree_isotonic, tree_unimodal, unimodal
from ._errors import InfeasibleError
from ._fit import Fit
from ._forest import Forest

__all__ = [
    "Fit",
    "Forest",
    "InfeasibleError",
    "__version__",
    "act",
    "isotonic",
    "tree_isotonic",
    "tree_unimodal",
    "unimodal",
]
