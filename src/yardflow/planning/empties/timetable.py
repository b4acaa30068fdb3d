"""The trains that can carry empty wagons, scheduled or over a link, in whole minutes since 1970."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from yardflow.schemas.empties_settings import Link
from yardflow.yard.facts import from_micros, to_micros
from yardflow.yard.records import Departure, Leg
from yardflow.yard.yard import Yard

MICROS_A_MINUTE = 60_000_000
DAY_MINUTES = 1_440


def minute_down(time: datetime) -> int:
    """Return the time in minutes since 1970, rounded down."""
    return to_micros(time) // MICROS_A_MINUTE


def minute_up(time: datetime) -> int:
    """Return the time in minutes since 1970, rounded up."""
    return -(-to_micros(time) // MICROS_A_MINUTE)


def from_minute(minute: int) -> datetime:
    """Return the time, in UTC, that is this many minutes after the start of 1970."""
    return from_micros(minute * MICROS_A_MINUTE)


class Hop(NamedTuple):
    """One leg of one train. `leg` is its position in the train's schedule, from 0."""

    train: str
    leg: int
    origin: str
    to: str
    departs: int
    arrives: int


Route = tuple[Hop, ...]


class Run(NamedTuple):
    """One run of a train: its legs, and the room for empty wagons on each."""

    hops: Route
    capacities: tuple[int, ...]
    last_leg_left: int = -1
    """The latest leg that the train is reported to have started."""


def stages(route: Route) -> list[Route]:
    """Return the route, cut wherever the wagon changes trains."""
    cuts = [i for i in range(len(route)) if i == 0 or not stays_aboard(route[i - 1], route[i])]
    return [route[start:end] for start, end in zip(cuts, [*cuts[1:], None], strict=False)]


def stays_aboard(before: Hop | None, hop: Hop) -> bool:
    """Return whether `hop` is the next leg of the same train as `before`."""
    return before is not None and before.train == hop.train and before.leg + 1 == hop.leg


def daily_id(train: str) -> str:
    """Return the `T` of a day's run such as `T@2026-03-13`, or "" if there is no such part."""
    return train.rpartition("@")[0]


class Timetable:
    """The site's runs by train id, and how far each is reported to have come."""

    def __init__(self, yard: Yard) -> None:
        self.runs: dict[str, Run] = {}
        self.horizon_minutes = yard.site.empties.horizon_minutes
        self._yard = yard
        self._departures: defaultdict[str, dict[str, Departure]] = defaultdict(dict)
        self._days: defaultdict[str, set[str]] = defaultdict(set)
        """The scheduled runs by their `daily_id`."""
        self._link_runs: dict[str, int] = {}
        """Each run over a link, and the minute at which it arrives."""
        self._links_laid_until = 0
        self._arrivals: list[int] | None = None
        """Of all legs with room, in order. None when a run has changed."""

    def note_train(self, train: str) -> list[Run]:
        """Take in a changed schedule. Returns the run as it was and as it is, if any."""
        before = self.runs.pop(train, None)
        self._link_runs.pop(train, None)
        self._arrivals = None
        if legs := self._yard.trains.get(train):
            self.runs[train] = _scheduled_run(train, legs)
        if daily := daily_id(train):
            (self._days[daily].add if legs else self._days[daily].discard)(train)
        self._note_progress(train)
        return [run for run in (before, self.runs.get(train)) if run]

    def note_departure(self, row_id: str) -> bool:
        """Take in a reported or forgotten departure. Returns whether it closes or opens a leg."""
        train = row_id.split("\t")[1]
        if departure := self._yard.departures.get(row_id):
            self._departures[train][row_id] = departure
        else:
            self._departures[train].pop(row_id, None)
            if not self._departures[train]:
                del self._departures[train]
        trains = [train, *self._days.get(train, ())]
        before = [self.runs.get(each) for each in trains]
        for each in trains:
            self._note_progress(each)
        return [self.runs.get(each) for each in trains] != before

    def roll(self, minute: int) -> None:
        """Lay out the links' runs around this minute, and drop those long gone."""
        links = self._yard.site.empties.links
        if not links:
            return
        earliest = minute - self.horizon_minutes
        for train in [train for train, arrives in self._link_runs.items() if arrives < earliest]:
            del self._link_runs[train], self.runs[train]
        until = minute + self.horizon_minutes + max(link.every_minutes for link in links) + 1
        for link in links:
            start = max(self._links_laid_until, earliest - link.running_minutes)
            for departs in _link_departures(link.every_minutes, start, until):
                self._lay_link(link, departs)
        self._links_laid_until = max(self._links_laid_until, until)

    def is_link(self, train: str) -> bool:
        """Return whether this id names a run over a link."""
        return train in self._link_runs

    def has_left(self, hop: Hop) -> bool:
        """Return whether the train is reported to have started this leg, or a later one."""
        return hop.leg <= self.runs[hop.train].last_leg_left

    def is_yet_to_leave(self, train: str, station: str, departs: int) -> bool:
        """Return whether a scheduled train is due out at this minute, and not reported gone."""
        hops = self.runs[train].hops if train in self._yard.trains else ()
        return any(
            (h.origin, h.departs) == (station, departs) and not self.has_left(h) for h in hops
        )

    def capacity(self, hop: Hop) -> int:
        """Return the leg's room for empty wagons."""
        return self.runs[hop.train].capacities[hop.leg]

    def is_in_reach(self, run: Run, minute: int) -> bool:
        """Return whether a leg of the run may lie between this minute and the horizon."""
        end = minute + self.horizon_minutes
        return run.hops[-1].departs >= minute and run.hops[0].arrives <= end

    def in_reach(self, minute: int) -> list[Run]:
        """Return the runs that are in reach at this minute, in the order of their ids."""
        trains = [train for train, run in self.runs.items() if self.is_in_reach(run, minute)]
        return [self.runs[train] for train in sorted(trains)]

    def next_roll(self, minute: int) -> int | None:
        """Return the minute at which the horizon next takes in a leg with room."""
        if self._arrivals is None:
            legs = (zip(run.hops, run.capacities, strict=True) for run in self.runs.values())
            self._arrivals = sorted(hop.arrives for run in legs for hop, room in run if room)
        index = bisect_right(self._arrivals, minute + self.horizon_minutes)
        return self._arrivals[index] - self.horizon_minutes if index < len(self._arrivals) else None

    def run_named(self, train: str, station: str, minute: int) -> str:
        """Return the run that a report means. A daily train's own id means its nearest run."""
        days = () if train in self.runs else self._days.get(train, ())
        calls = (hop for day in days for hop in self.runs[day].hops if hop.origin == station)
        gap, run = min(
            ((abs(hop.departs - minute), hop.train) for hop in calls), default=(0, train)
        )
        return run if gap <= DAY_MINUTES // 2 else train

    def onward_from(self, train: str, station: str, minute: int) -> Route:
        """Return the legs that a train has before it on leaving a station at about this minute."""
        hops = self.runs[train].hops if train in self.runs else ()
        if calls := [hop for hop in hops if hop.origin == station]:
            return hops[min(calls, key=lambda hop: abs(hop.departs - minute)).leg :]
        # A schedule sent while the train runs may leave out the legs behind it.
        return tuple(hop for hop in hops if hop.departs >= minute)

    def match(self, stage: Route) -> Route | None:
        """Return the same stretch of the same train as it now runs, found by its stations."""
        first, last = stage[0], stage[-1]
        run = self.runs.get(first.train)
        if run is None:
            return None
        if run.hops[first.leg : last.leg + 1] == stage:
            return stage
        return min(
            _stretches(run.hops, first.origin, last.to),
            key=lambda found: (self.has_left(found[0]), abs(found[0].departs - first.departs)),
            default=None,
        )

    def _note_progress(self, train: str) -> None:
        reports = (
            (each.train, each.station, minute_down(each.time))
            for name in (train, daily_id(train))
            for each in self._departures.get(name, {}).values()
        )
        legs = [
            onward[0].leg
            for name, station, minute in reports
            if self.run_named(name, station, minute) == train
            and (onward := self.onward_from(train, station, minute))
            and onward[0].origin == station
        ]
        if run := self.runs.get(train):
            self.runs[train] = run._replace(last_leg_left=max(legs, default=-1))

    def _lay_link(self, link: Link, departs: int) -> None:
        local = from_minute(departs).astimezone(self._yard.site.zone).isoformat(timespec="minutes")
        ways = [(link.origin, link.to), (link.to, link.origin)]
        for origin, to in ways if link.both_ways else ways[:1]:
            train = f"{origin[:80]}>{to[:80]}@{local}"
            if train not in self.runs:
                hop = Hop(train, 0, origin, to, departs, departs + link.running_minutes)
                self.runs[train] = Run((hop,), (link.capacity,))
                self._link_runs[train], self._arrivals = hop.arrives, None
                self._note_progress(train)


def _link_departures(interval: int, start: int, end: int) -> Iterator[int]:
    """The count starts anew at each midnight UTC, unless the interval is longer than a day."""
    period = max(interval, DAY_MINUTES)
    for first in range(start - start % period, end, period):
        runs = range(first, min(first + period, end), interval)
        yield from (departs for departs in runs if departs >= start)


def _scheduled_run(train: str, legs: tuple[Leg, ...]) -> Run:
    """Seconds round against the wagon, except where a stop would end before it began."""
    departs = [minute_down(leg.departs) for leg in legs]
    hops = (
        Hop(
            train,
            i,
            leg.origin,
            leg.to,
            departs[i],
            min([minute_up(leg.arrives), *departs[i + 1 : i + 2]]),
        )
        for i, leg in enumerate(legs)
    )
    return Run(tuple(hops), tuple(leg.capacity for leg in legs))


def _stretches(hops: Route, origin: str, to: str) -> Iterator[Route]:
    for hop in hops:
        if hop.origin == origin and (stretch := up_to(hops[hop.leg :], to)):
            yield stretch


def up_to(hops: Route, station: str) -> Route:
    """Return the legs as far as the first call at a station, or none if there is no such call."""
    return next((hops[: i + 1] for i, hop in enumerate(hops) if hop.to == station), ())
