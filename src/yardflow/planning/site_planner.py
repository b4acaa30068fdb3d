"""All planning for one site. The worker, `replay` and the simulations drive this class."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import Any

from yardflow.planning.decisions import Decided, Decisions
from yardflow.planning.jobs import Job
from yardflow.planning.kinds import MONITORS, OUTPUT_MODELS, PLAN_KINDS
from yardflow.planning.monitor import Context, Monitor
from yardflow.planning.publisher import Condition, PlanPublisher
from yardflow.schemas.errors import InputError
from yardflow.schemas.events import AlertAcknowledged, Event, EventWithdrawn, MoveOrdered
from yardflow.schemas.sentence import Sentence, sentence
from yardflow.schemas.site import Site
from yardflow.schemas.topics import Output
from yardflow.yard import expiry
from yardflow.yard.facts import from_micros, to_micros
from yardflow.yard.rows import Rows, StoredRow
from yardflow.yard.yard import Yard

_EXPIRY_INTERVAL = timedelta(hours=6)
_JOB_SCOPE = "job:"


class SitePlanner:
    """One site's yard, with the planners and monitors that `kinds.py` registers.

    Its caller applies events, calls `plan` with the time, runs any jobs, and calls `plan` again.

    Args:
        site: The site file. Raises `InputError` if its figures admit no train.
        stored: The rows that `take_changed_rows` gave out before a restart.
    """

    def __init__(self, site: Site, stored: Iterable[StoredRow] = ()) -> None:
        self.site = site
        self._rows = rows = Rows(stored)
        self.yard = Yard(site, rows)
        self.publisher = PlanPublisher(self.yard, rows, OUTPUT_MODELS)
        context = Context(self.yard, self.publisher, rows)
        for monitor in MONITORS:
            context.monitors[monitor] = monitor(context)
        self.get = context.get
        self.monitors: list[Monitor] = list(context.monitors.values())
        planners = {kind.model: self.get(kind.planner) for kind in PLAN_KINDS}
        self.decisions = Decisions(context, planners)
        latest = rows.get("clock", "latest")
        self.latest_event: datetime | None = None if latest is None else from_micros(latest)
        self._expired: datetime | None = None
        self._reviewed: datetime | None = None
        self._plan_due: datetime | None = None
        self._running: set[str] = set()

    def apply(self, event: Event) -> None:
        """Take in one event. Raises `InputError`, having changed nothing, if it is refused."""
        if mistakes := self.site.mistakes_in(event):
            raise InputError(*mistakes)
        time = event.time.astimezone(UTC)
        if isinstance(event, Decided | AlertAcknowledged):
            now = max(filter(None, (time, self._reviewed)))
            if isinstance(event, MoveOrdered):
                # It is checked against the yard, so the planners must see this batch's events.
                self.review(now)
                self._plan_due = now
            self.decisions.take(event, now)
        elif isinstance(event, EventWithdrawn):
            self.decisions.withdraw(event.event)
        self.yard.apply(event)
        for monitor in self.monitors:
            monitor.note_event(event)
        if self.latest_event is None or time > self.latest_event:
            self.latest_event = time
            self._rows.put("clock", "latest", to_micros(time))

    def plan(self, now: datetime) -> list[Output]:
        """Return the plans and alerts that the yard calls for at `now`, and that are new."""
        self.review(now)
        self._plan_due = None
        return self.publisher.take_outbox()

    def review(self, now: datetime) -> None:
        """Let the monitors see what has been applied. What they post waits for the next `plan`."""
        self._reviewed = now = now.astimezone(UTC)
        self.yard.advance(now)
        changes = self.yard.take_changes()
        for monitor in self.monitors:
            monitor.review(changes, now)

    def deadline(self) -> datetime | None:
        """Return when to call `plan` again if no event comes."""
        deadlines = [self._plan_due, self.yard.deadline(), *(m.deadline() for m in self.monitors)]
        return min(filter(None, deadlines), default=None)

    def take_jobs(self, now: datetime) -> list[Job]:
        """Return the solves to start, after a review. Each must end in `finish_job` or `fail_job`.

        A failed job that is not offered again is no longer needed, so its alert is cleared here.
        The caller then finds that message in the publisher's outbox.
        """
        jobs = [job for each in self.monitors for job in each.take_jobs(now.astimezone(UTC))]
        self._running.update(_JOB_SCOPE + job.name for job in jobs)
        for scope in self.publisher.scopes():
            if scope.startswith(_JOB_SCOPE) and scope not in self._running:
                self.publisher.set_alerts(scope, [], now)
        return jobs

    def finish_job(self, job: Job, result: Any, now: datetime) -> None:
        """Hand a job's result to the planner that asked for it."""
        # A result can come in the middle of a batch, whose events no monitor has seen yet.
        self.review(now)
        self._running.discard(_JOB_SCOPE + job.name)
        job.finish(result, now.astimezone(UTC))
        self.publisher.set_alerts(_JOB_SCOPE + job.name, [], now)

    def fail_job(self, job: Job, cause: Sentence, now: datetime) -> None:
        """Tell a job's planner that there is no result, and raise `solver_failed`."""
        self._running.discard(_JOB_SCOPE + job.name)
        job.fail()
        failure = sentence("solver_failed", job=job.title, cause=cause)
        condition = Condition("solver_failed", job.name.replace(" ", "-"), "critical", failure)
        self.publisher.set_alerts(_JOB_SCOPE + job.name, [condition], now)

    def forget_old(self, complete_until: datetime) -> bool:
        """Expire old rows, if it is time to look for some, and return whether it was.

        No event from before `complete_until` may still be waiting on a topic.
        """
        if self._expired and complete_until - self._expired < _EXPIRY_INTERVAL:
            return False
        self._expired = complete_until
        before = complete_until - timedelta(days=self.site.retention_days)
        open_orders = {order for monitor in self.monitors for order in monitor.open_orders()}
        expiry.forget(self.yard, self._rows, before, open_orders)
        for monitor in self.monitors:
            monitor.forget(before)
        self.decisions.forget(before)
        self.publisher.forget(before)
        return True

    def take_changed_rows(self) -> list[StoredRow]:
        """Return the rows to store. They must be stored all together, or not at all."""
        return self._rows.take_changed()
