import pytest
from hypothesis import given, settings

from tests.support.distribution import (
    example,
    lot,
    optimum,
    order,
    problem_of,
    problems,
    rides,
    train,
)
from yardflow.solvers.empties import solve


def paper(*lists, **fields):
    return solve(problem_of(*lists, **fields), method="paper").plan


def test_what_a_train_cannot_take_goes_on_the_next():
    trains = [train("T1", ("A", "B", 20, 40, 6)), train("T2", ("A", "B", 80, 100, 6))]
    plan = paper(trains, [lot("L", "A", 10)], [order("O", "B", 10)])
    assert rides(plan) == {"T1": 6, "T2": 4}
    assert (plan.cost, plan.lower_bound, plan.method) == (6 * 40 + 4 * 100, None, "paper")


@pytest.mark.parametrize(("factor", "taken"), [(1.1, "T1"), (1.11, "T2")])
def test_the_workload_factor_stretches_processing(factor, taken):
    stations = [{"id": name, "processing_minutes": 20, "workload_factor": factor} for name in "AB"]
    trains = [train("T1", ("A", "B", 22, 40, 6)), train("T2", ("A", "B", 80, 100, 6))]
    plan = paper(trains, [lot("L", "A", 1)], [order("O", "B", 1)], stations=stations)
    assert rides(plan) == {taken: 1}


def test_staying_aboard_needs_no_processing_but_changing_does():
    through = train("T1", ("A", "B", 20, 30, 1), ("B", "C", 30, 60, 1))
    tight = train("T2", ("B", "C", 39, 45, 1))
    assert rides(paper([through, tight], [lot("L", "A", 1)], [order("O", "C", 1)])) == {"T1 T1": 1}


def test_a_lot_that_is_aboard_may_stay_on():
    trains = [train("T1", ("A", "B", -20, 30, 0), ("B", "C", 31, 60, 5))]
    supply = [
        lot("on", "B", 1, ready=30, aboard={"train": "T1", "leg": 0}),
        lot("off", "B", 1, ready=30),
    ]
    assert [move.supply for move in paper(trains, supply, [order("O", "C", 2)]).moves] == ["on"]


def test_among_equal_routes_wagons_take_the_first_train_and_no_detour():
    trains = [
        train("round", ("A", "D", 10, 11, 9), ("D", "A", 11, 12, 9)),
        train("first", ("A", "B", 30, 40, 9)),
        train("second", ("A", "B", 50, 60, 9)),
        train("last", ("B", "C", 100, 110, 9)),
    ]
    assert rides(paper(trains, [lot("L", "A", 1)], [order("O", "C", 1)])) == {"first last": 1}


@pytest.mark.parametrize("first", ["x", "y"])
def test_the_group_with_priority_boards_first(first):
    supply = [lot(group, "A", 3, group) for group in "xy"]
    demand = [order(group, "B", 3, accepts={group: 0}) for group in "xy"]
    plan = paper([train("T1", ("A", "B", 20, 40, 4))], supply, demand, priorities=[first])
    assert {move.supply == first: move.wagons for move in plan.moves} == {True: 3, False: 1}


def test_the_quicker_delivery_boards_first_whatever_the_priority():
    supply = [lot("slow", "A", 1, "x"), lot("quick", "A", 1, "y", ready=5)]
    demand = [order("O", "B", 2, accepts={"x": 0, "y": 0})]
    plan = paper([train("T1", ("A", "B", 20, 40, 1))], supply, demand, priorities=["x"])
    assert [move.supply for move in plan.moves] == ["quick"]


def test_the_plain_example_has_the_cost_of_an_independent_implementation():
    assert solve(example("small-plain"), method="paper").plan.cost == 33_347


@settings(max_examples=80)
@given(problems(live=True))
def test_with_room_for_all_it_finds_the_optimum(problem):
    fields = problem.model_dump()
    for leg in (leg for run in fields["trains"] for leg in run["legs"]):
        leg["capacity"] *= 1000
    roomy = problem.model_validate(fields)
    assert solve(roomy, method="paper").plan.cost == pytest.approx(optimum(roomy))
