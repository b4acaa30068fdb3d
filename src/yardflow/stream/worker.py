"""One worker's life in its group: gaining and losing partitions, and when the pipeline may run."""

import asyncio
import logging
import math
import time
from collections.abc import Coroutine, Mapping
from contextlib import suppress
from typing import Any

from faust.types import TP, Message

from yardflow.schemas.topics import INPUT_TOPICS
from yardflow.stream.agents import declare_agents
from yardflow.stream.faust_patches.app import App
from yardflow.stream.kafka.changelog import Checkpoint
from yardflow.stream.kafka.clients import UnreachableError
from yardflow.stream.kafka.connection import BrokerError
from yardflow.stream.kafka.layout import ALIGNED_TOPICS, STATE, TopicShape
from yardflow.stream.lag import LagTracker
from yardflow.stream.metrics import Metrics
from yardflow.stream.owned_site import Services
from yardflow.stream.ownership import Ownership
from yardflow.stream.pipeline import Pipeline
from yardflow.stream.recovery import OwnedPartition, open_partition, read_input_logs
from yardflow.stream.sender import Sender
from yardflow.stream.settings import WorkerSettings
from yardflow.stream.solver_pool import SolverPool
from yardflow.stream.state import FencedError, StateTable
from yardflow.stream.topic_watch import watch_topics

log = logging.getLogger(__name__)

# How often deadlines are looked at while no event comes.
_IDLE_SECONDS = 0.25
_LONGEST_GATHERING_SECONDS = 0.2
_LONGEST_WAIT_FOR_IDLE_SECONDS = 0.1
_UNREADY_AFTER_SECONDS = 3
# Transactions that fail this often within a minute are not failing through a change of owner.
_MOST_FAILED_TRANSACTIONS = 5
_JOINING = "it is joining its group and recovering state"


class Worker:
    """Joins the consumer group, recovers what it is assigned, and runs the pipeline.

    Args:
        settings: The worker's options.
        topics: The installation's topics, by name without the prefix.
        part_bytes: How much of a row one record of the state topic may hold.
        metrics: Where it counts.
    """

    def __init__(
        self,
        settings: WorkerSettings,
        topics: Mapping[str, TopicShape],
        part_bytes: int,
        metrics: Metrics,
    ) -> None:
        self.failure: asyncio.Future[BaseException] = asyncio.Future()
        """Set to the first error that the worker cannot go on from."""
        self._app = app = App(settings.connection, settings.url, settings.data)
        self._settings, self._topics = settings, topics
        self._tasks: set[asyncio.Task[None]] = set()
        self._assigned: set[TP] | None = None
        self._recovery: asyncio.Task[None] | None = None
        self._waiting_for: str | None = _JOINING
        self._has_work = asyncio.Event()
        self._flushing, self._taking_one = asyncio.Lock(), asyncio.Lock()
        self._flushing_since = self._jobs_due_at = math.inf
        self._fenced_at: list[float] = []

        self._state = StateTable(app, topics[STATE].partitions, part_bytes)
        self.sender = Sender(app, metrics)
        solvers = SolverPool(self._wait_until_idle)
        services = Services(settings.clock, solvers, metrics, self._spawn, self._has_work.set)
        self.owned = owned = Ownership(settings, self._state, services)
        self.pipeline = Pipeline(
            settings, owned, self._state, self.sender, self._acknowledge, metrics
        )
        self.lag = LagTracker(app, owned, self.pipeline.latest_taken)

        declare_agents(app, self._take)
        app.on_assigned = self._on_assigned
        app.on_passed = self.pipeline.advance
        app.on_missed = self.pipeline.report_missed_events
        app.on_partitions_revoked.connect(self._on_revoked, weak=False)

    def start(self) -> None:
        """Start the worker's tasks. Whatever ends one of them comes out in `failure`."""
        for job in (self._run_app(), self._flush_forever(), self.lag.follow()):
            self._spawn(job)
        self._spawn(watch_topics(self._settings, self._topics))

    async def stop(self) -> None:
        """Finish what is in hand, commit it, and leave the group so that others take over now."""
        await self._on_revoked()
        await self.leave_group()

    async def leave_group(self) -> None:
        """Leave the group with no further commit, so that nobody waits for our session to end."""
        await self._app.consumer._thread.stop()

    def cannot_work_because(self) -> str | None:
        """Return why an event sent now would not take effect soon, or None."""
        if self._waiting_for:
            return self._waiting_for
        if self._app.consumer.seconds_unconfirmed() > _UNREADY_AFTER_SECONDS:
            return "Kafka does not answer"
        if time.monotonic() - self._flushing_since > _UNREADY_AFTER_SECONDS:
            return "Kafka takes no writes"
        if any(each.checkpoint.rebuilding for each in self.owned.partitions.values()):
            return "it is rebuilding state from the input topics"
        return None

    def owner_url(self, site_id: str) -> str | None:
        """Return the address of the other worker that owns a site, if that is known."""
        partition, topic = self.owned.partition_of[site_id], self._state.topic
        for url, topics in self._app.assignor.table_metadata(topic).items():
            if partition in topics.get(topic, ()) and url != str(self._app.conf.canonical_url):
                return url
        return None

    async def _take(self, message: Message) -> None:
        try:
            if self._settings.one_at_a_time:
                async with self._taking_one:
                    self._take_if_current(message)
                    await self._flush()
            else:
                self._take_if_current(message)
        except Exception as error:
            self._fail(error)

    def _take_if_current(self, message: Message) -> None:
        # One that was fetched before a recovery is fetched again after it.
        if message in self._app.consumer.in_hand and not self.failure.done():
            self.pipeline.take(message)
            self._has_work.set()

    async def _flush_forever(self) -> None:
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(_IDLE_SECONDS):
                    await self._has_work.wait()
            # Let the agents take what has been fetched already, so that one plan serves it all.
            give_up = time.monotonic() + _LONGEST_GATHERING_SECONDS
            while (
                len(self._app.consumer.in_hand) > len(self.pipeline.batch.messages)
                and time.monotonic() < give_up
            ):
                await asyncio.sleep(0.001)
            self._has_work.clear()
            await self._flush()
            self._start_jobs_if_idle()

    def _start_jobs_if_idle(self) -> None:
        """Posing a problem holds the loop, so events on their way go first, but not for long."""
        now = time.monotonic()
        self._jobs_due_at = min(self._jobs_due_at, now + _LONGEST_WAIT_FOR_IDLE_SECONDS)
        if self._waiting_for or (self._app.consumer.in_hand and now < self._jobs_due_at):
            return
        self._jobs_due_at = math.inf
        for site in self.owned.sites.values():
            site.start_jobs()

    async def _flush(self) -> None:
        async with self._flushing:
            if self._waiting_for or self.failure.done():
                return
            self._flushing_since = time.monotonic()
            try:
                await self.pipeline.flush()
            except FencedError as error:
                self._on_fenced(error)
            self._flushing_since = math.inf

    def _acknowledge(self, messages: list[Message], checkpoints: dict[int, Checkpoint]) -> None:
        offsets = {
            tp: (offset, str(checkpoints[tp.partition].posted))
            for tp, offset in self._offsets(checkpoints).items()
        }
        self._app.consumer.mark_done(messages, offsets)

    def _offsets(self, checkpoints: Mapping[int, Checkpoint]) -> dict[TP, int]:
        return {
            TP(self._settings.connection.topic(name), partition): checkpoint.offsets[name]
            for partition, checkpoint in checkpoints.items()
            for name in INPUT_TOPICS
        }

    async def _wait_until_idle(self) -> None:
        """Wait until no event is on its way. Work that holds the loop then delays fewest alerts."""
        give_up = time.monotonic() + _LONGEST_WAIT_FOR_IDLE_SECONDS
        # Events that came while the loop was last held are still on the consumer's thread.
        await asyncio.sleep(0.003)
        while self._app.consumer.in_hand and time.monotonic() < give_up:
            await asyncio.sleep(0.001)

    def _on_fenced(self, error: FencedError) -> None:
        now = time.monotonic()
        self._fenced_at = [at for at in self._fenced_at if now - at < 60] + [now]
        if len(self._fenced_at) > _MOST_FAILED_TRANSACTIONS:
            raise error
        log.warning("fenced, so the batch in hand is dropped: %s", error)
        self._app.pause()
        self._stop_taking()
        self._app.consumer.mark_done([], {})
        self.owned.release(self._settings.sites)
        self._state.forget()
        if self._assigned is not None:
            self._recovery = self._spawn(self._recover_if_still_owner(self._assigned))

    async def _on_revoked(self, *_: Any, **__: Any) -> None:
        self._app.pause()
        self._assigned = None
        if self._recovery:
            self._recovery.cancel()
        try:
            await self._flush()
            await self._flush()  # Stores that the first one's outputs are out.
            async with self._flushing:
                self._stop_taking()
            await self._app.consumer.force_commit()
            self._app.consumer.mark_done([], {})
        except Exception as error:
            self._fail(error)

    def _stop_taking(self) -> None:
        self._waiting_for = _JOINING
        self._app.consumer.in_hand.clear()

    def _on_assigned(self, assigned: set[TP]) -> None:
        if self._recovery:
            self._recovery.cancel()
        self._assigned = assigned
        self._recovery = self._spawn(self._recover(assigned))

    async def _recover_if_still_owner(self, assigned: set[TP]) -> None:
        # Otherwise we would fence the rightful owner in turn. A rebalance cancels this task.
        await self._confirm_membership(time.monotonic())
        await self._recover(assigned)

    async def _recover(self, assigned: set[TP]) -> None:
        started = time.monotonic()
        numbers = {tp.partition for tp in assigned}
        if len(assigned) != len(numbers) * len(ALIGNED_TOPICS) or any(
            number >= self._topics[STATE].partitions for number in numbers
        ):
            # By then `watch_topics` has most likely named the topic.
            await asyncio.sleep(10)
            raise BrokerError("a topic was deleted, or its partition count changed")
        log.info("recovering %d partition(s)", len(numbers))
        while True:
            try:
                partitions = await self._open_partitions(numbers)
                break
            except UnreachableError as error:
                log.warning("recovery waits: %s", error)
                self._waiting_for = str(error)
                await asyncio.sleep(1)
                await self._confirm_membership(time.monotonic())
        self.owned.own(partitions)
        self.pipeline.restart()
        owned = sorted(site for partition in partitions.values() for site in partition.sites)
        for site_id in owned:
            self.owned.adopt(site_id)
            await asyncio.sleep(0)
        await self._confirm_membership(started)
        self._waiting_for = None
        await self._app.resume(self._offsets({n: p.checkpoint for n, p in partitions.items()}))
        self._has_work.set()
        seconds = time.monotonic() - started
        log.info("ready after %.1f s, with sites: %s", seconds, ", ".join(owned) or "none")

    async def _open_partitions(self, numbers: set[int]) -> dict[int, OwnedPartition]:
        def sites_on(number: int) -> list[str]:
            return [site for site, on in self.owned.partition_of.items() if on == number]

        logs = await read_input_logs(self._settings.connection, numbers)
        await self._state.recover(numbers, lambda stale: self.owned.release(sites_on(stale)))
        opening = (
            open_partition(self._settings, self._state, n, sites_on(n), logs[n]) for n in logs
        )
        return dict(zip(logs, await asyncio.gather(*opening), strict=True))

    async def _confirm_membership(self, since: float) -> None:
        while self._app.consumer.seconds_unconfirmed() > time.monotonic() - since:
            await asyncio.sleep(0.02)

    async def _run_app(self) -> None:
        await self._app.start()
        while not self._app.crash_reason:
            await asyncio.sleep(_IDLE_SECONDS)
        raise self._app.crash_reason

    def _spawn(self, job: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        """Start a task whose failure is the worker's."""

        def ended(task: asyncio.Task[None]) -> None:
            self._tasks.discard(task)
            if not task.cancelled() and (error := task.exception()):
                self._fail(error)

        task = asyncio.create_task(job)
        self._tasks.add(task)
        task.add_done_callback(ended)
        return task

    def _fail(self, error: BaseException) -> None:
        if not self.failure.done():
            self.failure.set_result(error)
