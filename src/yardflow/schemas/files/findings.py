"""Everything wrong with some files, gathered so that one run can report it all."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from yardflow.schemas.errors import InputError
from yardflow.schemas.events import Event

MOST_MISTAKES = 100
MOST_WARNINGS = 30


class PlacedEvent(NamedTuple):
    event: Event
    place: str
    """Where it was read, as a message would say it: `events.jsonl: line 3`."""


class TooManyMistakesError(InputError):
    """Reading has stopped, since a longer list would help nobody."""


class Findings:
    def __init__(self) -> None:
        self._mistakes: dict[str, None] = {}
        self._warnings: dict[str, None] = {}

    @property
    def mistake_count(self) -> int:
        return len(self._mistakes)

    @property
    def warnings(self) -> list[str]:
        shown = list(self._warnings)[:MOST_WARNINGS]
        more = len(self._warnings) - len(shown)
        return [*shown, f"and {more:,} more"] if more else shown

    def warn(self, place: str, text: str) -> None:
        self._warnings[f"{place}: {text}"] = None

    def add(self, *mistakes: str) -> None:
        for mistake in mistakes:
            if len(self._mistakes) == MOST_MISTAKES:
                last = f"stopped after {MOST_MISTAKES} mistakes: there are more"
                raise TooManyMistakesError(*self._mistakes, last)
            self._mistakes[mistake] = None

    @contextmanager
    def catching(self, place: str = "") -> Iterator[None]:
        """Note any `InputError` of the block, and carry on after it."""
        try:
            yield
        except TooManyMistakesError:
            raise
        except InputError as error:
            self.add(*(error.at(place) if place else error).mistakes)

    def raise_mistakes(self) -> None:
        if self._mistakes:
            raise InputError(*self._mistakes)
