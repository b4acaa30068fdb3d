"""Heavy computing, handed out by a desk so that it can run off the event path."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any


@dataclass(frozen=True)
class Job:
    """`function(*arguments)` may run in another process, so both must pickle, as must the result.

    A desk hands out no second job of the same name until `finish` or `fail` has been called. They
    run on the event path, where the yard may have moved on, and a review follows each.
    """

    name: str
    """What is being solved, as an alert would say it: "the empty-wagon plan"."""
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    seconds: float
    """A job that runs longer than this is ended, and has failed."""
    finish: Callable[[Any, datetime], None]
    fail: Callable[[], None]
    """The desk should offer the job again. Whoever runs jobs leaves a pause before that."""
