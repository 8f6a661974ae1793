"""Exact Lipschitz isotonic and unimodal regression on paths, trees and graphs."""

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
from ._graph import Graph
from ._graph_api import graph_isotonic, grid_isotonic

__all__ = [
    "Fit",
    "Forest",
    "Graph",
    "InfeasibleError",
    "__version__",
    "act",
    "graph_isotonic",
    "grid_isotonic",
    "isotonic",
    "tree_isotonic",
    "tree_unimodal",
    "unimodal",
]
