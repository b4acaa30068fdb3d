"""Keeps each direction's `History` in step with the yard.

The yard knows each wagon's latest placement and departure, which is its latest visit. Only when
a wagon moves on within the site, and the yard forgets that visit, does it get a row of its own.
"""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from yardflow.stream.planner.formation.history import History, Visit
from yardflow.stream.planner.formation.stock import GroupName
from yardflow.stream.yard.facts import from_micros, join_id, to_micros
from yardflow.stream.yard.rows import Rows
from yardflow.stream.yard.wagon import TrackId, Wagon

_KIND = "formation_visit"

TrackUses = Mapping[TrackId, tuple[str, GroupName]]
"""The direction and the group that each track gathers wagons for."""


class Visits:
    def __init__(self, uses: TrackUses, histories: Mapping[str, History], rows: Rows) -> None:
        self._uses = uses
        self._histories = histories
        self._rows = rows
        self._latest: dict[str, Visit] = {}
        for row in rows.of(_KIND).values():
            if row[0] in histories:
                histories[row[0]].add(_from_row(row))

    def update(self, number: str, wagon: Wagon | None) -> list[str]:
        """Take in a changed wagon. Returns the directions whose history changed."""
        old, new = self._latest.get(number), self._visit(wagon) if wagon else None
        if old == new:
            return []
        if old:
            del self._latest[number]
            if wagon and old.left and _seen_after(wagon, old.left[0]):
                left = [to_micros(old.left[0]), old.left[1]]
                row = [old.direction, old.group, to_micros(old.placed), *left]
                self._rows.put(_KIND, _row_id(number, old.placed), row)
            else:
                self._histories[old.direction].remove(old)
        if new and not self._rows.get(_KIND, _row_id(number, new.placed)):
            self._latest[number] = new
            self._histories[new.direction].add(new)
        return [visit.direction for visit in (old, new) if visit]

    def forget(self, before: datetime) -> None:
        micros = to_micros(before)
        for row_id, row in list(self._rows.of(_KIND).items()):
            if row[3] < micros:
                self._rows.delete(_KIND, row_id)
                if row[0] in self._histories:
                    self._histories[row[0]].remove(_from_row(row))

    def _visit(self, wagon: Wagon) -> Visit | None:
        placement, departure = wagon.placement, wagon.departure
        use = placement and self._uses.get((placement.station, placement.name or ""))
        if not placement or not use:
            return None
        left = None
        if (
            departure
            and departure.station == placement.station
            and departure.time >= placement.time
        ):
            left = (departure.time, departure.name or "")
        return Visit(*use, placement.time, left)


def _seen_after(wagon: Wagon, time: datetime) -> bool:
    return any(seen and seen.time > time for seen in (wagon.placement, wagon.departure))


def _row_id(number: str, placed: datetime) -> str:
    return join_id(number, to_micros(placed))


def _from_row(row: list[Any]) -> Visit:
    direction, group, placed, left, train = row
    return Visit(direction, group, from_micros(placed), (from_micros(left), train))
