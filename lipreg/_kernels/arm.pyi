# Used from Cython only: see arm.pxd.
from typing import final

@final
class Arm: ...
