"""The time limit of one solve."""

import time


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + seconds

    def left(self) -> float:
        """Seconds, and never fewer than none."""
        return max(self._end - time.monotonic(), 0)

    def passed(self) -> bool:
        return self.left() == 0
