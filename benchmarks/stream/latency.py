"""From an event's send to what it causes, as a reader of the output topic sees it."""

import gc
import json
import statistics
import sys
import time
from collections.abc import Callable

from benchmarks.stream import harness
from tests.support.events import event
from tests.support.kafka import Installation

RATE = 100
SECONDS = 30


def paced(send: Callable[[int], None]) -> list[float]:
    sent_at, start = [], time.perf_counter()
    for serial in range(RATE * SECONDS):
        time.sleep(max(0, start + serial / RATE - time.perf_counter()))
        sent_at.append(time.perf_counter())
        send(serial)
    time.sleep(2)
    return sent_at


def round_trips(kafka: Installation) -> list[float]:
    kafka.listen()
    sent_at = paced(lambda serial: kafka.send_raw("dead-letters", b"%d" % serial))
    return [r.seen_at - sent_at[int(r.value)] for r in kafka.records("dead-letters")]


class Alerts:
    """Every event fills a district train or takes that wagon away, so each causes one alert."""

    def __init__(self, kafka: Installation) -> None:
        self._kafka, self._minutes = kafka, 0.0
        for n in range(harness.DIRECTIONS):
            numbers = [f"{n}-{w}" for w in range(harness.NORM - 1)]
            wagons = [{"number": w, "loaded": True, "destination": f"X{n}"} for w in numbers]
            kafka.send([event("wagons_arrived", "yard", station="A", wagons=wagons)])
            self._move("wagons_placed", n, numbers[1:])
        kafka.listen()
        time.sleep(3)

    def delays(self) -> list[float]:
        before = len(self._kafka.records("alerts"))
        sent_at = paced(self._toggle)
        seen: list[list[float]] = [[] for _ in range(harness.DIRECTIONS)]
        for record in self._kafka.records("alerts")[before:]:
            if (alert := json.loads(record.value))["kind"] == "train_ready":
                seen[int(alert["key"].rpartition("D")[2])].append(record.seen_at)
        # Two events planned as one cancel out. Each then counts until its direction's next alert.
        return [
            next((at for at in seen[serial % harness.DIRECTIONS] if at > sent), float("inf")) - sent
            for serial, sent in enumerate(sent_at)
        ]

    def _toggle(self, serial: int) -> None:
        turn, direction = divmod(serial, harness.DIRECTIONS)
        self._move("wagons_removed" if turn % 2 else "wagons_placed", direction, [f"{direction}-0"])

    def _move(self, type: str, direction: int, wagons: list[str]) -> None:
        self._minutes += 0.001
        place = {"station": "A", "track": f"D{direction}", "wagons": wagons}
        self._kafka.send([event(type, "yard", self._minutes, **place)])


def avoid_pauses() -> None:
    """This process's own pauses would be counted as the worker's."""
    gc.disable()
    sys.setswitchinterval(0.0005)


def main() -> None:
    avoid_pauses()
    with harness.broker() as address, harness.installation(address) as kafka:
        kafka.start_worker(harness.write_yard(kafka.folder))
        alerts = Alerts(kafka)
        delays = {"Bare Kafka round trip": round_trips(kafka), "Event to alert": alerts.delays()}
    rows = []
    for name, seconds in delays.items():
        centiles = statistics.quantiles(seconds, n=100, method="inclusive")
        rows.append((name, len(seconds), *(f"{centiles[p - 1] * 1000:.1f}" for p in (50, 95, 99))))
    harness.print_table(("", "Samples", "p50, ms", "p95, ms", "p99, ms"), *rows)


if __name__ == "__main__":
    main()
