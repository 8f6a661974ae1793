"""One updating line on standard error, through tqdm if it is installed."""

import importlib
import sys
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from types import TracebackType
from typing import Any, Self

from .._reading.arguments import as_flag


class Progress:
    """Shows the rounds of all threads, and the edges that their last ones found violated."""

    def __init__(self) -> None:
        self._counts: dict[int, tuple[int, int]] = {}
        self._lock = threading.Lock()
        self._bar: Any = None
        self._width = 0

    def __enter__(self) -> Self:
        try:
            tqdm = importlib.import_module("tqdm").tqdm
        except ImportError:
            self._show(0, "")
        else:
            if sys.stderr is not None:  # as under pythonw
                self._bar = tqdm(desc="lipreg", unit=" rounds", miniters=0)
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._show(sum(count[0] for count in self._counts.values()), "stopped" if kind else "done")
        if self._bar is not None:
            self._bar.close()
        elif sys.stderr is not None:
            print(file=sys.stderr, flush=True)

    def reporter(self, thread: int) -> Callable[[int, int], None]:
        def report(rounds: int, violated: int) -> None:
            with self._lock:
                self._counts[thread] = rounds, violated
                rounds, violated = map(sum, zip(*self._counts.values(), strict=True))
                self._show(rounds, f"{violated:,} edges violated")

        return report

    def _show(self, rounds: int, state: str) -> None:
        if self._bar is not None:
            self._bar.set_postfix_str(state, refresh=False)
            self._bar.update(rounds - self._bar.n)
        elif sys.stderr is not None:
            line = f"lipreg: {rounds:,} rounds{state and ', '}{state}"
            print(f"\r{line:{self._width}}", end="", file=sys.stderr, flush=True)
            self._width = len(line)


def progress_line(progress: object) -> AbstractContextManager[Progress | None]:
    """From the argument `progress`."""
    return Progress() if as_flag("progress", progress) else nullcontext()
