"""Events from a user's files, whatever their format, checked as a whole."""

from collections.abc import Iterable, Iterator
from datetime import timedelta
from itertools import pairwise
from pathlib import Path

from yardflow.schemas.errors import InputError, quote
from yardflow.schemas.events import Event
from yardflow.schemas.files.findings import Findings, PlacedEvent
from yardflow.schemas.files.json_lines import read_json_lines
from yardflow.schemas.files.text import MEGABYTE, decode, read_bytes
from yardflow.schemas.files.wagon_numbers import check_digit_doubt
from yardflow.schemas.site import Site

EVENT_FILE_BYTES = 100 * MEGABYTE
LONGEST_GAP = timedelta(days=366)


def read_events(
    paths: Iterable[Path], site: Site | None, findings: Findings | None = None
) -> list[PlacedEvent]:
    """The files' events in the order written. Raises `InputError` with every mistake.

    Names are checked against the site, if one is given. Warnings are left in `findings`.
    """
    findings = findings or Findings()
    events: list[PlacedEvent] = []
    for path in paths:
        with findings.catching():
            for placed in _read_file(path, findings):
                events.append(placed)
                _check(placed, site, findings)
    _warn_of_shared_ids(events, findings)
    findings.raise_mistakes()
    return events


def in_time_order(events: Iterable[PlacedEvent]) -> list[PlacedEvent]:
    """As a replay takes them: sorted, each once. Raises `InputError` for a time far from the rest.

    A replay plans at every deadline between two events, so a mistyped year would take hours.
    """
    ordered: list[PlacedEvent] = []
    seen: dict[str, list[Event]] = {}
    for placed in sorted(events, key=lambda placed: placed.event.time):
        namesakes = seen.setdefault(placed.event.id, [])
        if placed.event not in namesakes[-100:]:
            namesakes.append(placed.event)
            ordered.append(placed)
    for index, (before, after) in enumerate(pairwise(ordered), start=1):
        gap = after.event.time - before.event.time
        if gap > LONGEST_GAP:
            stray, other = (before, after) if 2 * index < len(ordered) else (after, before)
            raise InputError(
                f"{stray.place}: time: {stray.event.time.isoformat()} is {gap.days:,} days from "
                f"the nearest event ({other.place}), over the limit of {LONGEST_GAP.days}. "
                "Mend the year, or replay the two periods apart"
            )
    return ordered


def _read_file(path: Path, findings: Findings) -> Iterator[PlacedEvent]:
    return read_json_lines(path, decode(path, read_bytes(path, EVENT_FILE_BYTES)), findings)


def _check(placed: PlacedEvent, site: Site | None, findings: Findings) -> None:
    event, place = placed
    if site:
        findings.add(*(f"{place}: {mistake}" for mistake in site.mistakes_in(event)))
    wagons = getattr(event, "wagons", None)
    for wagon in wagons if isinstance(wagons, list) else ():
        if doubt := check_digit_doubt(wagon if isinstance(wagon, str) else wagon.number):
            findings.warn(place, doubt)


def _warn_of_shared_ids(events: Iterable[PlacedEvent], findings: Findings) -> None:
    first_use: dict[tuple[str, str], PlacedEvent] = {}
    for placed in events:
        first = first_use.setdefault((placed.event.site, placed.event.id), placed)
        if first is not placed and first.event != placed.event:
            findings.warn(
                placed.place,
                f"id {quote(placed.event.id)} is also that of a different event ({first.place}). "
                "Both take effect",
            )
