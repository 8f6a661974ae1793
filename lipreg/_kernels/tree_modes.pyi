# Used from Cython only: see tree_modes.pxd.
from typing import final

@final
class TreeSearch: ...
