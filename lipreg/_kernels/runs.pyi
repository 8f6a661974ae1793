# Used from Cython only: see runs.pxd.
from typing import final

@final
class RunPool: ...
