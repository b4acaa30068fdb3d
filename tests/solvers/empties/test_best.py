import json
import logging
import pickle
import random
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import arc_mip
from benchmarks.works_problems import with_current_plan, with_train_cancelled, works
from tests.support.distribution import (
    changed_wagons,
    example,
    lot,
    optimum,
    order,
    problem_of,
    problems,
    rides,
    train,
    with_scale,
)
from tests.support.events import SHARED
from yardflow.schemas.distribution import LiveOrder, Problem
from yardflow.schemas.errors import InputError
from yardflow.solvers.empties import search, solve, solving
from yardflow.solvers.empties.deadline import Deadline
from yardflow.solvers.empties.exact import solve_exactly
from yardflow.solvers.empties.network import Network
from yardflow.solvers.empties.objective import Objective
from yardflow.solvers.empties.pricing import Pricing
from yardflow.solvers.empties.relaxation import Prices
from yardflow.solvers.empties.routes import Moves


def best(problem, **options):
    plan = solve(problem, **options).plan
    assert plan.method == "best"
    return plan


@settings(max_examples=250)
@given(problems())
def test_at_no_gap_the_plan_is_the_optimum_and_proves_it(problem):
    plan, exact = best(problem, gap=0), optimum(problem)
    assert plan.cost == pytest.approx(exact, abs=1e-3)
    assert exact - 1e-3 <= plan.lower_bound <= exact
    assert plan.cost <= solve(problem, method="paper").plan.cost


@settings(max_examples=150)
@given(problems(live=True))
def test_with_current_moves_it_minimises_cost_and_penalty_and_bounds_the_cost(problem):
    plan, penalty = best(problem, gap=0), problem.change_penalty + 0.001
    paid = plan.cost + penalty * changed_wagons(problem, plan)
    assert paid == pytest.approx(optimum(problem, penalty), abs=5e-4)
    assert plan.lower_bound <= optimum(problem)


@settings(max_examples=60)
@given(problems(live=True), st.sampled_from([0, 0.001, 0.05]))
def test_the_first_order_method_keeps_the_gap_on_the_smallest_problems_too(problem, gap):
    penalty = problem.change_penalty + 0.001
    with patch.object(search, "SMALL", 0):
        plan = best(problem, gap=gap)
    paid, least = plan.cost + penalty * changed_wagons(problem, plan), optimum(problem, penalty)
    assert paid <= least + gap * abs(least) + 5e-4
    assert plan.lower_bound <= optimum(problem)


@pytest.mark.parametrize(
    "problem",
    [
        works(),
        works(rich=True, room=25, seed=3),
        with_scale(works(rich=True, seed=4), wagons=50, minutes=10),
    ],
    ids=["plain", "rich", "other units"],
)
def test_a_usual_problem_needs_no_route_generation_by_the_simplex_method(problem, monkeypatch):
    monkeypatch.delattr(search.Search, "_generate_routes")
    plan = best(problem)
    assert plan.cost <= 1.001 * plan.lower_bound


def test_a_crowded_problem_is_rounded_within_the_gap_with_no_branching(monkeypatch):
    monkeypatch.setattr(search.Search, "_branch_on_routes", lambda _: pytest.fail("branched"))
    plan = best(works(2, rich=True, room=12))
    assert plan.cost <= 1.001 * plan.lower_bound


def test_the_simplex_method_takes_over_from_a_guess_that_is_still_far_off(crowded, monkeypatch):
    problem, solution = crowded
    monkeypatch.setattr(search, "_PATIENCE", 1)
    plan = best(problem)
    assert plan.lower_bound <= solution.plan.cost
    assert plan.cost <= 1.001 * plan.lower_bound


@settings(max_examples=60)
@given(problems(live=True), problems(live=True))
def test_the_warm_start_of_any_other_problem_does_no_harm(problem, other):
    warm = solve(other).warm or solve(problem).warm
    cold, warmed = best(problem, gap=0), best(problem, gap=0, warm=warm)
    paid = [p.cost + problem.change_penalty * changed_wagons(problem, p) for p in (cold, warmed)]
    assert paid[0] == pytest.approx(paid[1])
    assert warmed.lower_bound <= optimum(problem)


@settings(max_examples=80)
@given(problems(live=True))
def test_the_flow_model_alone_finds_the_optimum(problem):
    objective = Objective(Network(problem), steady=True)
    network = objective.network
    free = Prices(*(np.zeros(len(each)) for each in (network.supply, network.demand, network.room)))
    priced = Pricing(network).bound(objective, free)
    moves, bound = solve_exactly(objective, priced, objective.constant, 0, Deadline(60))
    # Wagons whose current move is impossible pay whatever the plan, and are not counted here.
    saved = objective.constant - objective.of(moves or Moves.none())
    penalty = objective.penalty
    nothing = objective.network.cost_of_no_moves
    nothing += penalty * sum(wagons.wagons for wagons in problem.supply if wagons.current)
    assert nothing - saved == pytest.approx(optimum(problem, penalty), abs=5e-4)
    assert bound <= objective.constant - saved + 1e-6


def test_a_gap_that_split_wagons_hide_is_closed():
    # Any two of the three deliveries share a leg with room for one. Halves of all three would fit.
    trains = [
        train("T1", ("A", "B", 10, 20, 1)),
        train("T2", ("B", "C", 40, 50, 1)),
        train("T3", ("C", "D", 70, 80, 1)),
        train("T4", ("B", "E", 30, 35, 1), ("E", "C", 35, 55, 1)),
    ]
    supply = [lot("x", "A", 1, "x"), lot("y", "B", 1, "y", ready=25), lot("z", "A", 1, "z")]
    demand = [
        order("X", "C", 1, accepts={"x": 0}, due=50, late_cost=1000),
        order("Y", "D", 1, accepts={"y": 0}),
        order("Z", "D", 1, accepts={"z": 0}),
    ]
    problem = problem_of(trains, supply, demand)
    plan = best(problem)
    assert plan.cost == optimum(problem)
    assert plan.lower_bound >= 0.999 * plan.cost


@pytest.mark.parametrize(("name", "cost"), [("small-plain", 32_931), ("small-rich", 39_083)])
def test_the_examples_reach_their_known_optimum(name, cost):
    plan = best(example(name), gap=0)
    assert (plan.cost, plan.lower_bound) == (cost, cost)


@pytest.mark.parametrize("seed", range(3))
def test_crowded_timetables_agree_with_the_arc_model(seed):
    problem = works(0.12, rich=True, room=5, seed=seed)
    exact = arc_mip.on_highs(arc_mip.build(problem), gap=0, seconds=100)
    plan = best(problem)
    assert exact.proven
    assert plan.lower_bound <= round(exact.cost) <= plan.cost <= 1.001 * plan.lower_bound


@pytest.mark.parametrize(
    ("path", "best_known"),
    [
        ("empties/works-roomy.json", 826_972),
        ("empties/works-tight.json", 1_040_628),
        ("empties/works-rich.json", 1_167_621),
        ("empties/works-rich-roomy.json", 953_562),
        ("real/sweden/problem.json", 726_892),
    ],
)
def test_the_reference_problems_are_solved_within_the_gap(path, best_known):
    if not (SHARED / path).exists():
        pytest.skip("the reference problems are not on this machine")
    plan = best(Problem.model_validate(json.loads((SHARED / path).read_text())))
    assert plan.lower_bound <= best_known
    assert plan.cost <= 1.001 * plan.lower_bound


@pytest.fixture(scope="module")
def crowded():
    problem = works(0.4, rich=True, room=10)
    return problem, solve(problem)


@pytest.mark.parametrize("options", [{"gap": 0.9}, {"time_limit": 0}, {"time_limit": 0.05}])
@pytest.mark.parametrize("warmed", [False, True])
def test_stopped_early_it_is_no_worse_than_the_paper_and_its_bound_holds(crowded, options, warmed):
    problem, solution = crowded
    plan = best(problem, warm=solution.warm if warmed else None, **options)
    assert plan.cost <= solve(problem, method="paper").plan.cost
    assert 0 < plan.lower_bound <= solution.plan.cost


@pytest.mark.parametrize("checks_allowed", range(0, 120, 7))
def test_the_time_may_run_out_at_any_point(crowded, monkeypatch, checks_allowed):
    problem, solution = crowded
    checks = iter(range(checks_allowed))
    monkeypatch.setattr(Deadline, "left", lambda self: 0.0 if next(checks, None) is None else 60.0)
    assert best(problem).lower_bound <= solution.plan.cost


def test_the_same_input_gives_the_same_plan(crowded):
    problem, solution = crowded
    assert best(problem) == solution.plan


def test_a_warm_start_survives_pickling_a_new_time_origin_and_new_lot_ids(crowded):
    problem, solution = crowded
    later = problem.model_dump()
    later["horizon"] -= 7
    for times in (
        *later["supply"],
        *later["demand"],
        *(x for t in later["trains"] for x in t["legs"]),
    ):
        for key in {"ready", "due", "departs", "arrives"} & times.keys():
            times[key] = None if times[key] is None else times[key] - 7
    later["supply"] = [{**x, "id": f"new {n}"} for n, x in enumerate(reversed(later["supply"]))]
    network = Network(Problem.model_validate(later))
    start = pickle.loads(pickle.dumps(solution.warm)).start_for(network)
    bound = Pricing(network).bound(Objective(network, steady=False), start.prices)
    assert solution.plan.cost <= 1.002 * bound.value


def test_prices_follow_a_rise_in_the_shortage_costs():
    problem = works(0.4, room=10)
    plenty = [each.model_copy(update={"wagons": 2 * each.wagons}) for each in problem.supply]
    roomy = [
        run.model_copy(update={"legs": [x.model_copy(update={"capacity": 25}) for x in run.legs]})
        for run in problem.trains
    ]
    problem = problem.model_copy(update={"supply": plenty, "trains": roomy})
    urgent = [each.model_copy(update={"shortage_cost": 1500}) for each in problem.demand]
    later = problem.model_copy(update={"demand": urgent})
    network = Network(later)
    prices = solve(problem).warm.start_for(network).prices
    bound = Pricing(network).bound(Objective(network, steady=False), prices)
    assert best(later).cost <= 1.002 * bound.value


def test_the_current_plan_stays_when_nothing_has_changed(crowded):
    problem, _ = crowded
    current = with_current_plan(problem, best(problem, gap=0), change_penalty=0)
    assert changed_wagons(current, best(current)) == 0


def test_the_penalty_holds_down_the_changes_after_a_cancellation(crowded):
    problem, solution = crowded
    changed = []
    for penalty in (0, 200):
        current = with_current_plan(problem, solution.plan, penalty)
        after = with_train_cancelled(current, solution.plan, random.Random(3))
        changed.append(changed_wagons(after, best(after, warm=solution.warm)))
    assert changed[0] > changed[1] > 0


@pytest.mark.parametrize(("penalty", "taken"), [(29, "early"), (30, "late")])
def test_a_move_changes_only_for_a_gain_above_the_penalty(penalty, taken):
    trains = [train("early", ("A", "B", 20, 40, 5)), train("late", ("A", "B", 50, 70, 5))]
    current = {"demand": "O", "route": [{"train": "late", "leg": 0}]}
    supply = [lot("L", "A", 2, current=current)]
    problem = problem_of(trains, supply, [order("O", "B", 2)], change_penalty=penalty)
    assert rides(best(problem)) == {taken: 2}


@pytest.mark.parametrize("method", ["best", "paper"])
@pytest.mark.parametrize(
    ("window", "taken"),
    [
        ({}, {"early": 2, "late": 1, "": 1}),
        ({"not_before": 41}, {"late": 3, "": 1}),
        ({"not_after": 40}, {"early": 2, "": 1}),
        ({"not_after": 4}, {}),
    ],
)
def test_wagons_arrive_within_the_orders_window(method, window, taken):
    trains = [train("early", ("A", "B", 20, 40, 2)), train("late", ("A", "B", 50, 70, 5))]
    supply = [lot("L", "A", 3), lot("there", "B", 1, ready=5)]
    problem = problem_of(trains, supply, [LiveOrder(**order("O", "B", 4, **window))])
    assert rides(solve(problem, method=method).plan) == taken


def test_a_problem_file_cannot_state_the_terms_of_a_live_order():
    terms = order("O", "B", 1, due=0, not_before=99, not_after=1, missed_cost=7)
    trains, supply = [train("T", ("A", "B", 20, 40, 2))], [lot("L", "A", 1)]
    assert best(problem_of(trains, supply, [terms])).cost == 40


def test_vast_numbers_are_planned_exactly():
    trains = [train("T1", ("A", "B", 20, 40, 400_000)), train("T2", ("A", "B", 50, 70, 10**9))]
    demand = [order("O", "B", 10**6, shortage_cost=10**9)]
    plan = best(problem_of(trains, [lot("L", "A", 10**6)], demand))
    assert rides(plan) == {"T1": 400_000, "T2": 600_000}


def test_the_papers_method_is_the_fallback(monkeypatch, caplog):
    def fail(*_):
        raise ArithmeticError("no basis")

    monkeypatch.setattr(solving, "find_best", fail)
    with caplog.at_level(logging.ERROR):
        plan = solve(example("small-rich")).plan
    assert plan == solve(example("small-rich"), method="paper").plan
    assert "no basis" in caplog.text


@pytest.mark.parametrize(
    "options", [{"method": "bets"}, {"gap": -1}, {"gap": float("nan")}, {"time_limit": -1}]
)
def test_a_bad_option_is_refused(options):
    with pytest.raises(InputError, match=next(iter(options)).replace("_", " ")):
        solve(problem_of(), **options)
