"""When an owned site starts its solves. The solver pool is replaced by a call in this process."""

import asyncio
from unittest.mock import Mock

import pytest

from tests.support.empties import Bench, moves_of
from yardflow.schemas.empty_plan import EmptyPlan
from yardflow.stream.owned_site import OwnedSite, Services


class Solvers:
    def __init__(self):
        self.jobs = []

    async def run(self, job):
        self.jobs.append(job)
        return job.function(*job.arguments)


@pytest.fixture
def bench():
    bench = Bench()
    bench.train("T", "AB", 120)
    bench.order("O", "B", 2)
    bench.by_hand, bench.reviewing = True, False
    return bench


def owned(bench):
    solvers, woken = Solvers(), asyncio.Event()
    services = Services("events", solvers, Mock(), asyncio.create_task, woken.set)
    return OwnedSite(bench.planner, services), solvers, woken


async def test_one_solve_serves_the_events_that_come_while_a_batch_is_stored(bench):
    site, solvers, woken = owned(bench)
    bench.arrive("A", "x")
    assert site.plan() == []
    bench.arrive("A", "y")
    site.has_news = True
    site.start_jobs()
    await woken.wait()
    (plan,) = (output for output in site.plan() if isinstance(output, EmptyPlan))
    site.start_jobs()
    await asyncio.sleep(0)
    assert (moves_of(plan), len(solvers.jobs)) == ({("O", "T"): 2}, 1)


async def test_a_paused_site_starts_no_solve(bench):
    site, solvers, _ = owned(bench)
    bench.arrive("A", "x")
    site.is_paused = True
    site.plan()
    site.start_jobs()
    await asyncio.sleep(0)
    assert solvers.jobs == []


async def test_a_bug_in_posing_a_problem_comes_out_of_the_next_plan(bench, monkeypatch):
    site, _, woken = owned(bench)
    monkeypatch.setattr(bench.planner, "take_jobs", lambda _: 1 / 0)
    site.plan()
    site.start_jobs()
    assert woken.is_set()
    with pytest.raises(ZeroDivisionError):
        site.plan()
