"""The time limit of one solve."""

import time


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._start = time.monotonic()
        self._seconds = seconds

    def spent(self) -> float:
        return time.monotonic() - self._start

    def left(self) -> float:
        """Seconds, and never fewer than none."""
        return max(self._seconds - self.spent(), 0.0)

    def passed(self) -> bool:
        return self.left() == 0

    def moved(self, seconds: float) -> "Deadline":
        return Deadline(self._seconds - self.spent() + seconds)
