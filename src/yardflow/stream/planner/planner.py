"""One site's planner. The worker, `replay` and `simulate` all drive this class.

Its caller applies events, then calls `plan` with the time, runs any jobs, and calls `plan` again.
"""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import Any

from yardflow.schemas.errors import InputError
from yardflow.schemas.events import DecisionEvent, Event, Tick
from yardflow.schemas.formation_plan import FormationPlan
from yardflow.schemas.site import Site
from yardflow.schemas.topics import Output
from yardflow.stream.planner.board import Board, Condition
from yardflow.stream.planner.decisions import Decisions
from yardflow.stream.planner.empties.desk import EmptiesDesk
from yardflow.stream.planner.formation.desk import FormationDesk
from yardflow.stream.planner.jobs import Job
from yardflow.stream.planner.site_changes import SiteChangeDesk
from yardflow.stream.planner.watch.desk import WatchDesk
from yardflow.stream.yard import expiry
from yardflow.stream.yard.facts import from_micros, to_micros
from yardflow.stream.yard.rows import Rows, StoredRow
from yardflow.stream.yard.yard import FACT_KINDS, Yard

_SWEEP_INTERVAL = timedelta(hours=6)


class Planner:
    def __init__(self, site: Site, stored: Iterable[StoredRow] = ()) -> None:
        self.site = site
        self._rows = rows = Rows(stored)
        self.yard = Yard(site, rows)
        self.board = Board(site, rows)
        self.decisions = Decisions(self.board, rows)
        self.empties = EmptiesDesk(self.yard, self.board, rows)
        self.formation = FormationDesk(self.yard, self.board, rows)
        self.watch = WatchDesk(self.yard, self.board, rows, self.formation)
        # Later desks read what earlier ones have posted.
        site_changes = SiteChangeDesk(self.yard, self.board, rows)
        self._desks = (self.empties, self.formation, self.watch, site_changes)
        latest = rows.get("clock", "latest")
        self.latest_event: datetime | None = None if latest is None else from_micros(latest)
        self._swept: datetime | None = None

    def apply(self, event: Event) -> None:
        """Take in one event. Raises `InputError`, having changed nothing, if it is refused."""
        if mistakes := self.site.mistakes_in(event):
            raise InputError(*mistakes)
        time = event.time.astimezone(UTC)
        if isinstance(event, DecisionEvent):
            self._decide(event)
        elif not isinstance(event, Tick):
            self.yard.apply(event)
            self.watch.note_event(time)
        if self.latest_event is None or time > self.latest_event:
            self.latest_event = time
            self._rows.put("clock", "latest", to_micros(time))

    def plan(self, now: datetime) -> list[Output]:
        """The plans and alerts that the yard calls for at `now`, and that do not stand yet."""
        self._review(now)
        return self.board.take_outbox()

    def deadline(self) -> datetime | None:
        """When to call `plan` again if no event comes."""
        return min(filter(None, (desk.deadline() for desk in self._desks)), default=None)

    def take_jobs(self, now: datetime) -> list[Job]:
        return [job for desk in self._desks for job in desk.take_jobs(now.astimezone(UTC))]

    def finish_job(self, job: Job, result: Any, now: datetime) -> None:
        # A result can come in the middle of a burst, whose events no desk has seen yet.
        self._review(now)
        job.finish(result, now.astimezone(UTC))
        self.board.set_alerts(f"job:{job.name}", [], now)

    def fail_job(self, job: Job, cause: str, now: datetime) -> None:
        job.fail()
        text = (
            f"Solving {job.name} failed: {cause}. The last plan stands and may be out of date. "
            "It is tried again shortly; if this alert stays, read the worker's log."
        )
        condition = Condition("solver_failed", job.name.replace(" ", "-"), "critical", text)
        self.board.set_alerts(f"job:{job.name}", [condition], now)

    def forget_old(self, complete_until: datetime) -> bool:
        """Expire old rows, if it is time to look for some, and say whether it was.

        No event from before `complete_until` may still be waiting on a topic.
        """
        if self._swept and complete_until - self._swept < _SWEEP_INTERVAL:
            return False
        self._swept = complete_until
        before = complete_until - timedelta(days=self.site.retention_days)
        expiry.forget(self.yard, self._rows, before, self.empties.open_orders())
        for keeper in (*self._desks, self.decisions, self.board):
            keeper.forget(before)
        return True

    def take_changed_rows(self) -> list[StoredRow]:
        """Facts come first: if only part of the list gets stored, no plan is ahead of them."""
        return sorted(self._rows.take_changed(), key=lambda row: row[0][0] not in FACT_KINDS)

    def _review(self, now: datetime) -> None:
        changes, now = self.yard.take_changes(), now.astimezone(UTC)
        for desk in self._desks:
            desk.review(changes, now)

    def _decide(self, decision: DecisionEvent) -> None:
        if self.decisions.is_recorded(decision):
            return
        plan = self.decisions.standing_plan(decision.plan)
        if isinstance(plan, FormationPlan):
            self.formation.decide(decision, plan)
        else:
            self.empties.decide(decision, plan)
        self.decisions.record(decision, plan)
