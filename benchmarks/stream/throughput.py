"""Events a second through a backlog, beside a bare Faust agent, at two sizes of yard."""

import statistics
import sys
import time

from benchmarks.stream import harness
from tests.support.kafka import YARDFLOW

EVENTS = 60_000
RUNS = 3
BARE_AGENT = (sys.executable, "-m", "benchmarks.stream.bare_agent")


def events_a_second(address: str, program: tuple[str, ...], wagons: int) -> float:
    """The slope of the committed offsets, which leaves out start-up and the filling of the yard."""
    with harness.installation(address) as kafka:
        sorting, progress = harness.Sorting(wagons), harness.Progress(kafka)
        arguments = (harness.write_yard(kafka.folder), "--data", kafka.folder / "data")
        filled = 0
        if program == YARDFLOW:
            kafka.send(sorting.fill())
            worker = kafka.start_worker(*arguments)
            progress.wait_for(filled := 2 * wagons)
            worker.stop()
        else:
            sorting.fill()
        kafka.send(sorting.churn(EVENTS))
        worker = kafka.start_worker(*arguments, program=program, ready=False)
        marks: dict[int, float] = {}
        give_up = time.monotonic() + 300
        while (done := progress.committed() - filled) < EVENTS:
            assert worker.process.poll() is None and time.monotonic() < give_up, worker.log
            if done:
                marks.setdefault(done, time.perf_counter())
            time.sleep(0.02)
        return statistics.linear_regression(list(marks.values()), list(marks)).slope


def main() -> None:
    cases = {
        "Bare Faust agent, one table write": (BARE_AGENT, 2_000),
        "yardflow, 2,000 wagons": (YARDFLOW, 2_000),
        "yardflow, 20,000 wagons": (YARDFLOW, 20_000),
    }
    with harness.broker() as address:
        runs = [[events_a_second(address, *case) for case in cases.values()] for _ in range(RUNS)]
    rates = [statistics.median(column) for column in zip(*runs, strict=True)]
    harness.print_table(
        ("", "Events a second", "Against the bare agent"),
        *((n, f"{r:,.0f}", f"{r / rates[0]:.2f}") for n, r in zip(cases, rates, strict=True)),
    )


if __name__ == "__main__":
    main()
