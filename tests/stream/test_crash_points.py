"""A crash before any one of the real pipeline's writes: readers must end with the right picture."""

import asyncio
import itertools
import json
from collections import defaultdict
from types import SimpleNamespace

import pytest
from faust.types import TP, Message

from tests.support.events import example
from yardflow.schemas.codec import encode
from yardflow.schemas.topics import topic_of
from yardflow.stream.kafka.changelog import Checkpoint
from yardflow.stream.kafka.connection import Connection
from yardflow.stream.metrics import Metrics
from yardflow.stream.owned_site import Services
from yardflow.stream.ownership import Ownership
from yardflow.stream.pipeline import Pipeline
from yardflow.stream.recovery import OwnedPartition
from yardflow.stream.sender import Sender
from yardflow.stream.state import StateTable

CONNECTION = Connection()


class CrashError(Exception):
    pass


class Broker:
    """Holds what survives a crash, and crashes the worker at a chosen write."""

    def __init__(self, inputs, writes_left=-1):
        self.writes_left = writes_left
        self.state = {}
        self.topics = defaultdict(list)
        offsets = defaultdict(itertools.count)
        self.inputs = [(name, next(offsets[name]), value) for name, value in inputs]

    def write(self):
        self.writes_left -= 1
        if self.writes_left == -1:
            raise CrashError

    async def commit(self, partition, records):
        self.write()
        self.state = {k: v for k, v in (self.state | records).items() if v is not None}

    async def send(self, topic, key, value, *_):
        self.write()
        self.topics[topic.rpartition(".")[2]].append(value)
        return asyncio.sleep(0)


async def run_worker(site, broker):
    """The real pipeline and table, with one event a batch and solves done in place."""

    async def solve(job):
        return job.function(*job.arguments)

    app = SimpleNamespace(
        connection=CONNECTION,
        producer=broker,
        topic=lambda *_, **__: None,
        Table=lambda *_, **__: SimpleNamespace(data={0: dict(broker.state)}),
    )
    state = StateTable(app, partitions=1, part_bytes=1_000)
    state.commit = broker.commit
    jobs, metrics = [], Metrics(None)

    def spawn(job):
        jobs.append(asyncio.create_task(job))
        return jobs[-1]

    services = Services("events", SimpleNamespace(run=solve), metrics, spawn, lambda: None)
    settings = SimpleNamespace(
        sites={site.id: site}, connection=CONNECTION, skip=(), clock="events"
    )
    owned = Ownership(settings, state, services)
    pipeline = Pipeline(
        settings, owned, state, Sender(app, metrics), lambda *_: broker.write(), metrics
    )
    checkpoint = state.checkpoint(0) or Checkpoint()
    owned.own({0: OwnedPartition(checkpoint, dict(checkpoint.offsets), [site.id])})
    owned.adopt(site.id)

    async def flush():
        while True:
            await pipeline.flush()
            owned.sites[site.id].start_jobs()
            if not jobs:
                return
            await jobs.pop()

    try:
        await flush()
        for name, offset, value in broker.inputs:
            if offset >= checkpoint.offsets[name]:
                tp = TP(CONNECTION.topic(name), 0)
                pipeline.take(Message(*tp, offset, 0, 0, None, b"key", value, None, tp=tp))
                await flush()
    finally:
        await asyncio.gather(*jobs)


def picture(broker):
    by_id = {}
    for name, values in broker.topics.items():
        for message in map(json.loads, values if name != "dead-letters" else ()):
            assert by_id.setdefault(message["id"], message) == message, "one id, two messages"
    plans = [message for message in by_id.values() if message["type"] != "alert"]
    plan = max(plans, key=lambda plan: plan["revision"])
    return (
        [plan.get(field) for field in ("revision", "action", "wagons", "moves", "unmet")],
        [(alert["key"], alert["state"]) for alert in by_id.values() if alert["type"] == "alert"],
        set(broker.topics["dead-letters"]),
    )


@pytest.mark.parametrize("case", ["table2", "repair"])
async def test_a_crash_before_any_write_changes_nothing_for_readers(case):
    site, events = example(case)
    inputs = [(topic_of(event), encode(event)) for event in events]
    inputs.insert(2, ("schedule", b"rubbish"))
    await run_worker(site, calm := Broker(inputs))
    writes = -1 - calm.writes_left
    assert writes > 20 and picture(calm)[2] == {b"rubbish"}
    for crash_at in range(writes):
        broker = Broker(inputs, crash_at)
        with pytest.raises(CrashError):
            await run_worker(site, broker)
        await run_worker(site, broker)
        assert picture(broker) == picture(calm), f"after {crash_at} writes"
