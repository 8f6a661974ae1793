# Used from Cython only: see shelf.pxd.
from typing import final

@final
class Shelf: ...
