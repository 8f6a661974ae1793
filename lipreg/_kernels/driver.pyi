from threading import Event
from typing import Self, final

from .._problem import Batch
from .._solve import Solution

class Unsolvable(Exception): ...

@final
class Driver:
    def __new__(
        cls, batch: Batch, solution: Solution, threaded: bool = False, stop: Event | None = None
    ) -> Self: ...
    def solve(self, first: int, stop: int) -> int: ...
