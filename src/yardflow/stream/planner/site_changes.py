"""Alerts for stored state that an edited site file no longer has a place for."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime

from yardflow.stream.planner.board import Condition
from yardflow.stream.planner.desk import Desk
from yardflow.stream.yard.yard import Changes

_KIND = "site_file_changed"


class SiteChangeDesk(Desk):
    _may_have_strays = True

    def review(self, changes: Changes, now: datetime) -> None:
        # Events that name a missing place are refused, so once there are no strays, none can come.
        if self._may_have_strays:
            conditions = [*self._lost_tracks(), *self._lost_stations()]
            self.board.set_alerts(_KIND, conditions, now)
            self._may_have_strays = bool(conditions)

    def _lost_tracks(self) -> Iterator[Condition]:
        for station, track in sorted(self.yard.on_track.keys() - self.site.all_tracks):
            if count := len(self.yard.on_track[station, track]):
                text = (
                    f"{count} wagons were last seen on track {track} at {station}, which the site "
                    "file no longer has, so they join no train. Survey the track they stand on."
                )
                yield Condition(_KIND, f"{station}:{track}", "warning", text)

    def _lost_stations(self) -> Iterator[Condition]:
        for station, count in sorted(Counter(self.yard.unlisted.values()).items()):
            text = (
                f"{count} wagons, trains or orders name station {station}, which the site file no "
                "longer has, so they are in no plan. Restore the station, or report them anew."
            )
            yield Condition(_KIND, station, "warning", text)
