"""Timetables, with a row for each leg or for each stop, dated or repeating daily."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from yardflow.schemas.errors import InputError, quote
from yardflow.schemas.files.tables import times
from yardflow.schemas.files.tables.conversion import Conversion
from yardflow.schemas.files.tables.layouts import LEGS
from yardflow.schemas.files.tables.rows import Row, Table
from yardflow.schemas.files.tables.sheets import MOST_ROWS
from yardflow.schemas.files.tables.times import DAY, Written

_HOUR = timedelta(hours=1)
_LONG_GAP = timedelta(hours=12)


class _Call(NamedTuple):
    """A train's arrival at a station, or its departure."""

    station: str
    time: datetime
    row: Row


def convert_timetable(table: Table, conversion: Conversion) -> None:
    by_leg = table.layout is LEGS
    needed = ("from", "to", "departs", "capacity") if by_leg else ("station",)
    list(conversion.sound_rows(table, "train", *needed))
    trains: defaultdict[str, list[Row]] = defaultdict(list)
    for row in table.rows:
        trains[row.get("train")].append(row)
    if not any(map(_written_day, table.rows)):
        _check_size(table, conversion)
    standing: list[str] = []
    last_arrivals = []
    for train, rows in trains.items():
        # One bad row would show up again as a gap in its train's run.
        if all(row.sound for row in rows):
            with conversion.findings.catching():
                for name, calls in _runs(train, rows, by_leg, conversion):
                    if legs := _legs(calls, conversion):
                        last_arrivals.append(legs[-1]["arrives"])
                        known = (
                            conversion.time_of(rows[0]) if by_leg and rows[0].get("time") else None
                        )
                        conversion.add(
                            calls[0].row.place, "train_scheduled", known, train=name, legs=legs
                        )
                    elif train not in standing[-1:]:
                        standing.append(train)
    if standing:
        conversion.findings.warn(
            table.place,
            f"left out {len(standing):,} of {len(trains):,} trains, such as {quote(standing[0])}, "
            "that call at fewer than two of the site's stations",
        )
    if conversion.start_is_used and last_arrivals and max(last_arrivals) < conversion.start:
        conversion.findings.warn(
            table.place,
            f"every train has run by {conversion.start:%Y-%m-%d %H:%M}. For history, give --at",
        )


def _check_size(table: Table, conversion: Conversion) -> None:
    if len(table.rows) * conversion.options.repeat_days > MOST_ROWS:
        raise InputError(
            f"{table.place}: repeated daily, is over the limit of {MOST_ROWS:,} rows. "
            "Lower --repeat-days"
        )


def _runs(
    train: str, rows: list[Row], by_leg: bool, conversion: Conversion
) -> Iterator[tuple[str, list[_Call]]]:
    """Each run of the train, under its id: `T1`, or `T1@2026-03-02` if there are several."""
    if _written_day(rows[0]) is None:
        conversion.start_is_used = True
        for offset in range(-1, conversion.options.repeat_days):
            day = conversion.start.date() + DAY * offset
            calls = _calls(rows, by_leg, day, conversion, daily=True)
            # Yesterday's run matters only while it is still on its way.
            if offset >= 0 or calls[-1].time > conversion.start:
                yield f"{train}@{day}", calls
        return
    runs = _dated_runs(rows, by_leg, conversion)
    for day, run in runs.items():
        name = train if len(runs) == 1 else f"{train}@{day}"
        yield name, _calls(run, by_leg, day, conversion, daily=False)


def _dated_runs(rows: list[Row], by_leg: bool, conversion: Conversion) -> dict[date, list[Row]]:
    """A train runs anew on each day on which it starts from its first station."""
    if all(_first_time(row).day for row in rows):
        rows = sorted(rows, key=lambda row: _instant(row, _first_time(row), date.min, conversion))
    runs: dict[date, list[Row]] = {}
    run: list[Row] = []
    origin = "from" if by_leg else "station"
    for row in rows:
        day = _written_day(row)
        starts = not run or row.get(origin) == rows[0].get(origin)
        if day and starts and day not in runs and not (run and _comes_home(row, run[-1], by_leg)):
            run = runs[day] = []
        run.append(row)
    return runs


def _comes_home(row: Row, before: Row, by_leg: bool) -> bool:
    """A circular run's last stop is at its first station too, but starts nothing."""
    ends = row.get("departs") is None and row.get("arrives") is not None
    return not by_leg and ends and before.get("departs") is not None


def _written_day(row: Row) -> date | None:
    own = (row.get(column) for column in ("arrives", "departs", "date"))
    written = [*own] if row.get("from") else [*own, row.get("time")]
    return min((each.day for each in written if each and each.day), default=None)


def _first_time(row: Row) -> Written:
    columns = ("departs",) if row.get("from") else ("arrives", "departs", "time")
    written: Written | None = next(filter(None, map(row.get, columns)), None)
    if written is None:
        raise InputError(f"{row.place}: has no time of arrival or departure")
    return written


def _calls(
    rows: list[Row], by_leg: bool, day: date, conversion: Conversion, *, daily: bool
) -> list[_Call]:
    calls: list[_Call] = []
    wall = timedelta()
    for row in rows:
        if by_leg and calls and row.get("from") != calls[-1].station:
            raise InputError(
                f"{row.place}: from: the train leaves {quote(row.get('from'))}, but its leg before "
                f"(row {calls[-1].row.number}) ends at {quote(calls[-1].station)}"
            )
        for station, column in _calls_in(row, by_leg):
            if column == "minutes":
                time = calls[-1].time + timedelta(minutes=row.get(column))
                calls.append(
                    _Call(station, times.with_fixed_offset(time, conversion.site.zone), row)
                )
                wall += timedelta(minutes=row.get(column))
                continue
            wall = _following(row, column, day, wall, conversion)
            written = Written(day, wall, row.get(column).offset)
            time = _instant(row, written, day, conversion, daily)
            if calls and time < calls[-1].time and not daily:
                raise InputError(
                    f"{row.place}: {column}: {time:%Y-%m-%d %H:%M} is before the train's time at "
                    f"{quote(calls[-1].station)}, {calls[-1].time:%Y-%m-%d %H:%M}"
                )
            calls.append(_Call(station, max(time, calls[-1].time) if calls else time, row))
    return calls


def _calls_in(row: Row, by_leg: bool) -> list[tuple[str, str]]:
    """Each station in the row, and the column that holds the train's time there."""
    if not by_leg:
        _first_time(row)
        columns = [column for column in ("arrives", "departs") if row.get(column)] or ["time"]
        return [(row.get("station"), column) for column in columns]
    if row.get("arrives") is None and row.get("minutes") is None:
        raise InputError(f"{row.place}: arrives: is empty")
    return [
        (row.get("from"), "departs"),
        (row.get("to"), "arrives" if row.get("arrives") else "minutes"),
    ]


def _following(
    row: Row, column: str, day: date, before: timedelta, conversion: Conversion
) -> timedelta:
    """The cell's time from the midnight that opens `day`. A time of day comes after `before`."""
    written: Written = row.get(column)
    clock = written.clock or timedelta()
    if written.day:
        return written.day - day + clock
    wall = clock + max(timedelta(), row.get("date").day - day if row.get("date") else timedelta())
    if wall >= before:
        return wall
    wall = before + (clock - before) % DAY
    if wall - before > _LONG_GAP:
        conversion.findings.warn(
            row.place,
            f"{column}: is taken as the next day's, {(wall - before) / _HOUR:.1f} hours after the "
            f"time before it on train {quote(row.get('train'))}",
        )
    return wall


def _instant(
    row: Row, written: Written, day: date, conversion: Conversion, daily: bool = False
) -> datetime:
    zone, choice = conversion.site.zone, conversion.options.repeated_hour
    try:
        return times.instant(written, day, zone, choice)
    except InputError as error:
        if not daily:
            raise error.at(row.place) from None
    # A daily timetable is right on all other nights, so this one should not stop it.
    later = written._replace(clock=(written.clock or timedelta()) + _HOUR)
    time = times.instant(
        written if times.instants(written, day, zone) else later, day, zone, "first"
    )
    conversion.findings.warn(
        row.place,
        f"the clocks change, so one time is taken as {time.isoformat(' ', 'minutes')}. "
        "Where an hour comes twice, --repeated-hour chooses",
    )
    return time


def _legs(calls: list[_Call], conversion: Conversion) -> list[dict[str, Any]]:
    """From each of the site's stations to the next. Room is the least on the way."""
    stays = [list(stay) for _, stay in groupby(calls, key=lambda call: call.station)]
    kept = [at for at, stay in enumerate(stays) if stay[0].station in conversion.site.station_by_id]
    return [
        {
            "from": stays[first][-1].station,
            "to": stays[last][0].station,
            "departs": stays[first][-1].time,
            "arrives": stays[last][0].time,
            "capacity": min(_room(stay[-1].row) for stay in stays[first:last]),
        }
        for first, last in pairwise(kept)
    ]


def _room(row: Row) -> int:
    if row.get("capacity") is None:
        raise InputError(f"{row.place}: capacity: is empty")
    capacity: int = row.get("capacity")
    return capacity
