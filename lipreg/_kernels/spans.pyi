# Used from Cython only: see spans.pxd.
from typing import final

@final
class SpanPool:
    def __enter__(self) -> None: ...
    def __exit__(self, *exception: object) -> None: ...
