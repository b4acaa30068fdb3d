"""From an event to the revised empty-wagon plan at works scale, inside the planner.

python -m benchmarks.live_latency [--revisions 100]
"""

import argparse
import dataclasses
import gc
import pickle
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

import numpy as np

from yardflow.planning.empties.solving import Task
from yardflow.planning.replay import Replay
from yardflow.planning.site_planner import SitePlanner
from yardflow.schemas.empty_plan import EmptyPlan
from yardflow.schemas.events import Event
from yardflow.simulation.railway import drive
from yardflow.simulation.works.scenario import Works

WARM_UP_MINUTES = 26 * 60
TOTAL, COLD = "Event to revised plan", "Baseline: a first solve of the same yard"
SOLVE, ADVICE = "Solve and explain", "Afterwards: advice"


@contextmanager
def timed(spent: dict[str, float], part: str) -> Iterator[None]:
    began = time.process_time()
    yield
    spent[part] = spent.get(part, 0) + time.process_time() - began


def unplanned(task: Task) -> Task:
    """The task as a first solve has it: no warm start, and no moves but the pinned ones."""
    batches = [b if b.is_pinned else b._replace(move=None, onward=()) for b in task.batches]
    return dataclasses.replace(task, batches=batches, warm=None)


def take(
    planner: SitePlanner, event: Event, baseline: bool
) -> tuple[dict[str, float], EmptyPlan | None]:
    """The CPU seconds spent on each part, and the revision if there is one."""
    spent: dict[str, float] = {}
    with timed(spent, "Apply and review (event loop)"):
        planner.apply(event)
        outputs = planner.plan(event.time)
    with timed(spent, "Read the situation (event loop)"):
        jobs = planner.take_jobs(event.time)
    for job in jobs:
        with timed(spent, "Copy out and in (event loop)"):
            sent = pickle.dumps(job.arguments)
        with timed(spent, SOLVE):
            answer = pickle.dumps(job.function(*pickle.loads(sent)))
        with timed(spent, "Copy out and in (event loop)"):
            outcome = pickle.loads(answer)
        with timed(spent, "Check and post (event loop)"):
            planner.finish_job(job, outcome, event.time)
            outputs += planner.plan(event.time)
        with timed(spent, "Encode the rows and the plan (event loop)"):
            planner.take_changed_rows()
            for output in outputs:
                output.model_dump_json()
    plan = next((output for output in outputs if isinstance(output, EmptyPlan)), None)
    spent[TOTAL] = sum(spent.values())
    if plan and jobs and baseline:
        with timed(spent, COLD):
            job.function(unplanned(*job.arguments))
    while later := planner.take_jobs(event.time):
        with timed(spent, ADVICE):
            planner.finish_job(later[0], later[0].function(*later[0].arguments), event.time)
    planner.publisher.take_outbox()
    return spent, plan


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--revisions", type=int, default=100)
    revisions = parser.parse_args().revisions
    works = Works()
    replay = Replay(works.site)
    *_, (now, _) = drive(works, replay, WARM_UP_MINUTES, plan_every=60)
    replay.planner.take_changed_rows()
    # As the worker collects garbage.
    gc.freeze()
    gc.set_threshold(20_000, 1, 40)
    seconds: defaultdict[str, list[float]] = defaultdict(list)
    events = 0
    while len(seconds[TOTAL]) < revisions:
        now += timedelta(minutes=1)
        for event in works.events_until(now):
            events += 1
            spent, plan = take(replay.planner, event, baseline=len(seconds[TOTAL]) % 5 == 0)
            if plan:
                works.follow(plan)
                for part, value in spent.items():
                    seconds[part].append(value)
    plan = replay.planner.publisher.plan(EmptyPlan)
    assert plan is not None
    wagons = sum(len(move.wagons) for move in plan.moves) + len(plan.undistributed)
    print(f"{events} events gave {len(seconds[TOTAL])} revisions, the last of {wagons} wagons.\n")
    print("| Part | p50, ms | p95, ms | Longest, ms |\n| --- | ---: | ---: | ---: |")
    for part in sorted(seconds, key=lambda part: (part == COLD, part == ADVICE, part == TOTAL)):
        figures = np.percentile(seconds[part], [50, 95, 100]) * 1_000
        print(f"| {part} | " + " | ".join(f"{figure:.1f}" for figure in figures) + " |")


if __name__ == "__main__":
    main()
