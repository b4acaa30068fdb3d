"""Time and proven gap of the train-length solver on simulated networks."""

import random
import time
import tomllib
from pathlib import Path
from typing import Any

from yardflow.schemas.trainset import TrainsetStudy
from yardflow.solvers.trainset import solve_trainset

STATION_A = tomllib.loads((Path(__file__).parents[1] / "examples/station-a.toml").read_text())
SIZES = (100, 300, 1_000)
# The networks' best mean headway is about 0.8 h.
SLACK_HOURS, BINDING_HOURS = 0.2, 0.9371


def varied(draw: random.Random) -> dict[str, Any]:
    return {
        "weight": round(draw.uniform(0.1, 2), 2),
        "min_wagons_per_hour": draw.randint(20, 60),
        "max_wagons_per_hour": draw.randint(60, 150),
        "headway_weight": draw.choice([0.6] * 8 + [-0.6, 0]),
    }


def subset_sum(draw: random.Random) -> dict[str, Any]:
    return {"weight": draw.random(), "min_wagons_per_hour": draw.choice([30, 50])}


def measure(stations: list[dict[str, Any]], min_headway_hours: float) -> tuple[float, float]:
    changes = {"stations": stations, "min_headway_hours": min_headway_hours}
    study = TrainsetStudy.model_validate(STATION_A | changes)
    start = time.process_time()
    plan = solve_trainset(study)
    return time.process_time() - start, plan.throughput_bound / plan.throughput - 1


def main() -> None:
    print("| Network | Stations | Slack (s) | Binding (s) | Binding / slack | Gap when binding |")
    print("| --- | --- | --- | --- | --- | --- |")
    for name, changes in (("varied", varied), ("two rates, 16-digit weights", subset_sum)):
        for size in SIZES:
            draw = random.Random(size)
            stations = [
                STATION_A["stations"][0] | {"id": f"S{n}"} | changes(draw) for n in range(size)
            ]
            slack, _ = measure(stations, SLACK_HOURS)
            binding, gap = measure(stations, BINDING_HOURS)
            print(
                f"| {name} | {size:,} | {slack:.3f} | {binding:.3f} "
                f"| {binding / slack:.1f} | {gap:.1g} |"
            )


if __name__ == "__main__":
    main()
