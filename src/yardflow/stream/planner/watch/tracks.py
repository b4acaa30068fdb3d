"""`track_near_capacity`: a track has little room left."""

from collections.abc import Iterator
from datetime import datetime
from math import ceil

from yardflow.stream.planner import wording
from yardflow.stream.planner.board import Board, Condition
from yardflow.stream.planner.desk import Desk
from yardflow.stream.yard.facts import join_id
from yardflow.stream.yard.rows import Rows
from yardflow.stream.yard.wagon import TrackId
from yardflow.stream.yard.yard import Changes, Yard

_KIND = "track_near_capacity"
# The alert clears this far below where it was raised.
_DEADBAND_SHARE = 0.1
_DEADBAND_WAGONS = 2


class TrackWatch(Desk):
    def __init__(self, yard: Yard, board: Board, rows: Rows) -> None:
        super().__init__(yard, board, rows)
        self._capacity = {
            (station.id, track): wagons
            for station in self.site.stations
            for track, wagons in station.track_capacity.items()
        }
        # An edited site file may have dropped a track, or its capacity, while the alert stood.
        scopes = {scope for scope in board.scopes() if scope.startswith(join_id(_KIND, ""))}
        self._dropped = sorted(scopes - {join_id(_KIND, *track) for track in self._capacity})

    def review(self, changes: Changes, now: datetime) -> None:
        while self._dropped:
            self.board.set_alerts(self._dropped.pop(), [], now)
        for track in sorted(filter(self._capacity.__contains__, changes.tracks)):
            self.board.set_alerts(join_id(_KIND, *track), self._conditions(track), now)

    def _conditions(self, track: TrackId) -> Iterator[Condition]:
        station, name = track
        subject = f"{station}:{name}"
        capacity = self._capacity[track]
        count = len(self.yard.on_track.get(track, ()))
        threshold = ceil(capacity * self.site.alerts.track_full_percent / 100)
        if self.board.is_raised(_KIND, subject):
            threshold -= max(_DEADBAND_WAGONS, ceil(capacity * _DEADBAND_SHARE)) - 1
        if count >= max(threshold, 1):
            text = (
                f"Track {name} at {station} has reached {wording.wagons(count)}, and holds "
                f"{capacity}. Draw wagons off it, or sort the next cuts to another track."
            )
            yield Condition(_KIND, subject, "warning", text)
