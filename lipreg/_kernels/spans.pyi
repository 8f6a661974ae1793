# Used from Cython only: see spans.pxd.
from typing import final

@final
class SpanPool: ...
