"""The live empty-wagon plan on Kafka: how soon it comes, and how much it delays alerts.

python -m benchmarks.stream.live_plans
"""

import json
import multiprocessing
import os
import statistics
import time
from multiprocessing.connection import Connection as Pipe

from benchmarks.stream import harness
from benchmarks.stream.latency import Alerts, avoid_pauses
from benchmarks.stream.works import LiveWorks
from tests.support.kafka import Installation
from yardflow.stream.kafka.connection import Connection

PLANS = 40
WORKS_SPEED = 300
QUIET_SECONDS = 0.6


def plan_delays(kafka: Installation, works: LiveWorks) -> dict[str, list[float]]:
    """Two minutes of the works at a time, each timed to the last revision that it causes."""
    moves: list[float] = []
    advice: list[float] = []
    while len(moves) < PLANS:
        known = len(kafka.records("empty-plans"))
        sent_at = works.send(minutes=2)
        while time.perf_counter() < QUIET_SECONDS + max(
            sent_at, kafka.records("empty-plans")[-1].seen_at
        ):
            time.sleep(0.1)
        seen = {
            json.loads(r.value)["only_adds_advice"]: r.seen_at
            for r in kafka.records("empty-plans")[known:]
        }
        for has_advice, seen_at in seen.items():
            (advice if has_advice else moves).append(seen_at - sent_at)
    return {"Event to plan": moves, "Event to its advice": advice}


def read_alerts(connection: Connection, pipe: Pipe) -> None:
    """In a process of its own, since the works' pauses would be counted as the worker's."""
    avoid_pauses()
    with harness.installation(connection.broker) as kafka:
        kafka.connection = connection
        kafka.listen(["alerts"])
        alerts = Alerts(kafka)
        while pipe.recv():
            pipe.send(alerts.delays())


def alert_delays(kafka: Installation, works: LiveWorks) -> dict[str, list[float]]:
    """Alerts of another site, first alone and then while the works keeps the same worker busy."""
    pipe, far_end = multiprocessing.Pipe()
    reader = multiprocessing.get_context("spawn").Process(
        target=read_alerts, args=(kafka.connection, far_end), daemon=True
    )
    reader.start()
    far_end.close()
    pipe.send(True)
    delays = {"Event to alert, with no planning": pipe.recv()}

    # A real works would run on another machine.
    os.nice(10)
    before = len(kafka.records("empty-plans"))
    pipe.send(True)
    while not pipe.poll(60 / WORKS_SPEED):
        works.send(minutes=1)
    plans = len(kafka.records("empty-plans")) - before
    delays[f"Event to alert, with the works at {WORKS_SPEED}× ({plans} revisions)"] = pipe.recv()
    pipe.send(False)
    reader.join()
    return delays


def main() -> None:
    avoid_pauses()
    with harness.broker() as address, harness.installation(address) as kafka:
        works = LiveWorks(kafka)
        kafka.start_worker(harness.write_yard(kafka.folder), works.site_file)
        works.open()
        works.run_a_day()
        time.sleep(3)
        delays = plan_delays(kafka, works) | alert_delays(kafka, works)
    rows = []
    for name, seconds in delays.items():
        if len(seconds) > 1:
            centiles = statistics.quantiles(seconds, n=100, method="inclusive")
            rows.append(
                (name, len(seconds), *(f"{centiles[p - 1] * 1000:.0f}" for p in (50, 95, 99)))
            )
    harness.print_table(("", "Samples", "p50, ms", "p95, ms", "p99, ms"), *rows)


if __name__ == "__main__":
    main()
