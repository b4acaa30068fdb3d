"""A site while this worker owns it: its planner, its clock and its running jobs."""

import asyncio
import itertools
import logging
import time
from collections.abc import Callable, Coroutine
from datetime import UTC, datetime
from typing import Any, NamedTuple

from yardflow.planning.alerts.worker import WorkerMonitor
from yardflow.planning.jobs import Job
from yardflow.planning.site_planner import SitePlanner
from yardflow.schemas.topics import Output
from yardflow.stream.metrics import Metrics
from yardflow.stream.recovery import Published
from yardflow.stream.solver_pool import JobError, SolverPool

log = logging.getLogger(__name__)

_LONGEST_PAUSE_SECONDS = 60
# Shared by all sites, so that a site lost and regained never shows an old version again.
_versions = itertools.count(1)


class Services(NamedTuple):
    """What the worker lends to each of its sites.

    Attributes:
        clock: `wall` or `events`.
        spawn: Starts a task.
        wake: Asks for the pipeline to be flushed soon.
    """

    clock: str
    solvers: SolverPool
    metrics: Metrics
    spawn: Callable[[Coroutine[Any, Any, None]], asyncio.Task[None]]
    wake: Callable[[], None]


class OwnedSite:
    """Drives one site's planner: tells it the time, and runs its jobs in the solver pool."""

    def __init__(self, planner: SitePlanner, services: Services) -> None:
        self.planner = planner
        self.id = planner.site.id
        self.faults = planner.get(WorkerMonitor)
        self.version = next(_versions)
        self.has_news = True
        self.is_paused = False
        """While it is, events are applied but nothing is planned."""
        self.complete_until: datetime | None = None
        """No event from before this is still waiting, so the next `plan` may expire old rows."""
        self._services = services
        self._wall_time = datetime.now(UTC)
        self._jobs: set[asyncio.Task[None]] = set()
        self._may_have_jobs = False
        self._failures: dict[str, int] = {}
        self._job_error: Exception | None = None
        self._published: Published | None = None
        # The topic's limit may have been raised since.
        self._to_repeat: list[Output] = [*self.faults.unpublished_plans()]

    def now(self) -> datetime | None:
        """Return the site's time. On the events' clock it is None before the first event."""
        if self._services.clock != "wall":
            return self.planner.latest_event
        # The machine's clock may be set back; the planner's must not be.
        self._wall_time = max(self._wall_time, datetime.now(UTC))
        return self._wall_time

    def plan(self) -> list[Output]:
        """Plan if anything has happened or a deadline has come, and return what to publish."""
        if self._job_error:
            raise self._job_error
        now, outputs = self.now(), []
        if now and not self.is_paused and self._is_due(now):
            self.has_news = False
            self.version = next(_versions)
            outputs = self.planner.plan(now)
            if self._published:
                self._correct_readers(self._published, now, outputs)
                self._published = None
            self._may_have_jobs = True
        repeated, self._to_repeat = self._to_repeat, []
        return repeated + outputs + self.planner.publisher.take_outbox()

    def start_jobs(self) -> None:
        """Start the solves that the last `plan` called for, once its outputs are published.

        Events that were sent together come topic by topic. By now the rest have been applied too,
        so one solve serves them all.
        """
        if not (self._may_have_jobs and (now := self.now())):
            return
        self._may_have_jobs, serial = False, self.planner.publisher.serial
        try:
            if self.has_news:
                self.planner.review(now)
            for job in self.planner.take_jobs(now):
                task = self._services.spawn(self._run(job, now))
                self._jobs.add(task)
                task.add_done_callback(self._jobs.discard)
        except Exception as error:
            self._job_error = error
        if self._job_error or self.planner.publisher.serial != serial:
            self._announce_news()

    def resume_after_rebuild(self, published: Published) -> None:
        """Plan again, and then publish whatever readers need in order to hold the same as we do."""
        self.is_paused, self.has_news, self._published = False, True, published

    def close(self) -> None:
        """End the site's running jobs."""
        for task in self._jobs:
            task.cancel()

    def _is_due(self, now: datetime) -> bool:
        until, self.complete_until = self.complete_until, None
        if (until and self.planner.forget_old(until)) or self.has_news:
            return True
        deadline = self.planner.deadline()
        return deadline is not None and deadline <= now

    def _correct_readers(self, published: Published, now: datetime, queued: list[Output]) -> None:
        publisher, fresh = self.planner.publisher, {output.id for output in queued}
        for plan in publisher.all_plans():
            held_revision = published.numbers.get(plan.id.rpartition(":")[0])
            if plan.id not in fresh and held_revision != plan.revision:
                publisher.post_again(plan, now)
        for key, alert in list(publisher.alerts.items()):
            held = published.alerts.get(key)
            if alert.id not in fresh and not (held and held.state == "raised"):
                publisher.post_again(alert, now)
        for key, held in published.alerts.items():
            if held.state == "raised" and key not in publisher.alerts:
                publisher.post_again(held.model_copy(update={"state": "cleared"}), now)

    async def _run(self, job: Job, asked_at: datetime) -> None:
        try:
            await self._solve(job, asked_at)
        except Exception as error:
            self._job_error = error
        self._announce_news()

    def _announce_news(self) -> None:
        self.has_news = True
        self._services.wake()

    async def _solve(self, job: Job, asked_at: datetime) -> None:
        if failures := self._failures.get(job.name):
            await asyncio.sleep(min(_LONGEST_PAUSE_SECONDS, 2 ** min(failures - 1, 10)))
        started = time.monotonic()
        try:
            result = await self._services.solvers.run(job)
        except JobError as error:
            log.error("site %s: solving %s failed: %s", self.id, job.name, error)
            self._failures[job.name] = (failures or 0) + 1
            self.planner.fail_job(job, error.cause, self.now() or asked_at)
        else:
            self._failures.pop(job.name, None)
            self.planner.finish_job(job, result, self.now() or asked_at)
        succeeded = job.name not in self._failures
        self._services.metrics.observe_solve(self.id, time.monotonic() - started, succeeded)
