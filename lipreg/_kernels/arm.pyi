from threading import Event
from typing import final

@final
class Arm:
    def run(self, stop: Event) -> None: ...
