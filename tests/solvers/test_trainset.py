import itertools
import math
import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.trainset import brute_force, cheapest_headways, study, weighted_mean
from yardflow.schemas.errors import InputError
from yardflow.solvers.trainset import knapsack, solve_trainset


def lengths(plan):
    return tuple(station.wagons for station in plan.stations)


def test_station_a():
    plan = solve_trainset(study())
    assert (plan.unit_wagon.tonnes, plan.unit_wagon.length_m) == (75.95, 12.562)
    assert (plan.max_by_weight, plan.max_by_length, plan.max_wagons) == (44, 66, 44)
    (a,) = plan.stations
    assert (a.id, a.wagons, round(a.headway_hours, 3), a.cost) == ("A", 44, 1.467, -18.48)
    assert plan.throughput == plan.throughput_bound == 720


def test_the_papers_limit_gives_the_papers_point():
    plan = solve_trainset(study(limits={"wagons": 50}))
    (a,) = plan.stations
    assert (a.wagons, round(a.headway_hours, 3), a.cost, plan.throughput) == (50, 1.667, -21, 720)
    assert (plan.max_by_weight, plan.max_wagons) == (44, 50)


def test_a_station_that_pays_for_waiting_takes_its_shortest_headway():
    plan = solve_trainset(study({"headway_weight": -0.6}, limits={"wagons": 50}))
    (a,) = plan.stations
    assert (a.wagons, a.headway_hours, round(plan.throughput, 1)) == (50, 0.68, 1764.7)


@pytest.mark.parametrize(("min_headway_hours", "hours"), [(0.2, 0.68), (1.1, 1.1)])
def test_an_indifferent_station_takes_the_shortest_safe_headway(min_headway_hours, hours):
    (a,) = solve_trainset(
        study({"headway_weight": 0}, min_headway_hours=min_headway_hours)
    ).stations
    assert (a.wagons, a.headway_hours) == (44, hours)


def test_the_slower_station_gets_its_shortest_train():
    plan = solve_trainset(study({}, {"min_wagons_per_hour": 50}))
    assert lengths(plan) == (21, 44)
    assert plan.throughput == pytest.approx(24 * 65 / (0.7 + 0.88))


def test_only_the_ratio_of_weights_counts():
    plans = [
        solve_trainset(
            study({"weight": a}, {"weight": b, "min_wagons_per_hour": 50}, min_headway_hours=1)
        )
        for a, b in [(0.25, 0.75), (1, 3), (0.001, 0.003)]
    ]
    assert plans[0] == plans[1] == plans[2]
    assert lengths(plans[0]) == (41, 44)


def test_a_tie_that_floats_would_break_goes_to_the_longest_trains():
    stations = [{"weight": w, "min_wagons_per_hour": 30.7} for w in (0.1, 0.2, 0.7)]
    assert lengths(solve_trainset(study(*stations))) == (44, 44, 44)


def test_a_tie_under_a_binding_headway_goes_to_the_longest_trains():
    stations = [
        {"weight": weight, "min_wagons_per_hour": rate, "min_handling_hours": 0}
        for weight, rate in [(3, 3), (4, 6), (6, 2)]
    ]
    case = study(*stations, limits={"wagons": 3}, min_headway_hours=0.73)
    outcomes = brute_force(case)
    assert outcomes[2, 3, 2][0] == outcomes[3, 3, 2][0] == 72
    assert lengths(solve_trainset(case)) == (3, 3, 2)


def test_limits_that_are_met_exactly_hold():
    wagon = {"type": "W", "tare_tonnes": 0.1, "load_tonnes": 0.2, "share": 1, "length_m": 0.1}
    plan = solve_trainset(
        study(
            {"min_wagons_per_hour": 100, "min_handling_hours": 0.07},
            wagons=[wagon],
            limits={"tonnes": 139.1, "track_m": 51.6},
            min_headway_hours=0.07,
        )
    )
    assert (plan.max_by_weight, plan.max_by_length, lengths(plan)) == (7, 7, (7,))


def test_rounded_shares_are_scaled_to_one():
    wagon = {"type": "W", "tare_tonnes": 20, "load_tonnes": 60, "share": 0.333, "length_m": 14}
    unit = solve_trainset(study(wagons=[wagon] * 3)).unit_wagon
    assert (unit.tonnes, unit.length_m) == (80, 14)


@pytest.mark.parametrize(
    ("station", "changes", "named", "not_named"),
    [
        (
            {"min_handling_hours": 1.6},
            {},
            ["stations[0]", "48 wagons", "min_handling_hours 1.6", "is 44", "limits.tonnes 3500"],
            "track_m",
        ),
        ({}, {"limits": {"track_m": 200}}, ["21 wagons", "is 11", "limits.track_m 200"], "tonnes"),
        ({}, {"limits": {"wagons": 20}}, ["min_wagons_per_hour 30", "limits.wagons"], "tonnes"),
        ({}, {"limits": {"tonnes": 100}}, ["not one wagon", "locomotive.tonnes 137"], "track_m"),
        ({}, {"limits": {"braking_m": 900}}, ["not one wagon", "braking_m 900"], "tonnes"),
        (
            {},
            {"min_headway_hours": 2},
            ["min_headway_hours: 2", "1.4666", "min_wagons_per_hour", "limits.tonnes"],
            "handling",
        ),
        (
            {"headway_weight": -1},
            {"min_headway_hours": 1},
            ["min_headway_hours: 1", "0.68 h", "min_handling_hours", "negative headway_weight"],
            "per_hour",
        ),
        ({}, {"limits": {"tonnes": 3.5e6, "track_m": 8.9e5}}, ["at most 1,000"], "stations"),
    ],
)
def test_a_study_with_no_answer_names_the_limits_at_fault(station, changes, named, not_named):
    with pytest.raises(InputError) as refusal:
        solve_trainset(study(station, **changes))
    (message,) = refusal.value.mistakes
    assert [words for words in named if words not in message] == []
    assert not_named not in message


def test_every_conflict_is_reported_at_once():
    slow = {"min_handling_hours": 2}
    with pytest.raises(InputError) as refusal:
        solve_trainset(study(slow, {}, slow, min_headway_hours=5))
    places = [mistake.split(":")[0] for mistake in refusal.value.mistakes]
    assert places == ["stations[0]", "stations[2]", "min_headway_hours"]


@st.composite
def small_stations(draw):
    slowest = draw(st.sampled_from([1, 2, 2.5, 3, 4, 6]))
    return {
        "weight": draw(st.sampled_from([1, 2, 3, 0.7, 5])),
        "min_wagons_per_hour": slowest,
        "max_wagons_per_hour": slowest + draw(st.sampled_from([0, 1, 2, 3.5, 8])),
        "min_handling_hours": draw(st.sampled_from([0, 0.3, 0.5, 0.68, 1])),
        "headway_weight": draw(st.sampled_from([0.6, -0.6, 0])),
    }


@st.composite
def small_studies(draw):
    stations = draw(st.lists(small_stations(), min_size=1, max_size=4))
    wagons = draw(st.integers(1, {1: 20, 2: 14, 3: 8, 4: 5}[len(stations)]))
    hours = draw(st.integers(0, 10 * wagons)) / 20
    return study(*stations, limits={"wagons": wagons}, min_headway_hours=hours)


@st.composite
def studies_with_a_binding_headway(draw):
    """The least headway is set between the best without it and the longest possible."""
    stations = draw(st.lists(small_stations(), min_size=2, max_size=3))
    limits = {"wagons": draw(st.integers(6, 8))}
    free = study(*stations, limits=limits, min_headway_hours=0)
    throughput, length = max(brute_force(free).values())
    shortest = 24 * length / throughput
    longest = weighted_mean(
        free,
        [cheapest_headways(s, limits["wagons"])[draw(st.integers(0, 1))] for s in free.stations],
    )
    hours = shortest + (longest - shortest) * draw(st.integers(1, 19)) / 20
    return study(*stations, limits=limits, min_headway_hours=round(float(hours), 2))


def assert_agrees_with_brute_force(case):
    outcomes = brute_force(case)
    if not outcomes:
        with pytest.raises(InputError):
            solve_trainset(case)
        return
    plan = solve_trainset(case)
    throughput, length = max(outcomes.values())
    assert outcomes[lengths(plan)] == (throughput, length)
    assert plan.throughput == plan.throughput_bound == float(throughput)
    for station, trains in zip(case.stations, plan.stations, strict=True):
        least, most = cheapest_headways(station, trains.wagons)
        assert float(least) <= trains.headway_hours <= float(most)
    hours = weighted_mean(case, [trains.headway_hours for trains in plan.stations])
    assert 24 * length / hours == pytest.approx(plan.throughput)


@settings(max_examples=300)
@given(small_studies())
def test_agrees_with_brute_force(case):
    assert_agrees_with_brute_force(case)


@settings(max_examples=200)
@given(studies_with_a_binding_headway())
def test_agrees_with_brute_force_when_the_least_headway_binds(case):
    assert_agrees_with_brute_force(case)


def test_agrees_with_brute_force_where_handling_time_makes_a_stations_steps_uneven():
    keys = "weight min_wagons_per_hour max_wagons_per_hour min_handling_hours headway_weight"
    rows = [(1, 2, 3, 0, -1), (3, 3, 8, 0, -1), (1, 1, 3, 0.9, -1), (8, 2, 3, 0.5, 1)]
    stations = [dict(zip(keys.split(), row, strict=True)) for row in rows]
    assert_agrees_with_brute_force(study(*stations, limits={"wagons": 7}, min_headway_hours=0.89))


def test_no_train_of_a_large_network_could_gain_by_another_length():
    # At the best ratio r, and only there, every station has the most of x - r * y.
    draw = random.Random(1)
    stations = [
        {
            "weight": draw.random(),
            "min_wagons_per_hour": draw.uniform(20, 60),
            "max_wagons_per_hour": draw.randint(60, 150),
            "headway_weight": draw.choice([0.6, -0.6, 0]),
        }
        for _ in range(200)
    ]
    case = study(*stations)
    plan = solve_trainset(case)
    for station, trains in zip(case.stations, plan.stations, strict=True):
        gains = {
            wagons: wagons - plan.throughput / 24 * hours[0]
            for wagons in range(1, 45)
            if (hours := cheapest_headways(station, wagons))
        }
        assert trains.wagons == max(gains, key=gains.get)
    assert len(set(lengths(plan))) > 10


def test_a_large_network_of_two_kinds_is_solved_with_proof_under_a_binding_headway():
    weights = list(itertools.islice(itertools.cycle(range(1, 11)), 200))
    stations = [{"weight": w, "min_wagons_per_hour": rate} for w in weights for rate in (30, 50)]
    plan = solve_trainset(study(*stations, min_headway_hours=0.9371))

    # The fast stations run 44 wagons; the slow ones run just enough to reach the headway.
    total = sum(weights)
    fast_hours = total * Fraction(44, 50)
    slow_wagons = math.ceil((2 * total * Fraction("0.9371") - fast_hours) * 30)
    best = 24 * (44 * total + slow_wagons) / (fast_hours + Fraction(slow_wagons, 30))
    assert plan.throughput == plan.throughput_bound == float(best)


def test_a_search_that_is_cut_off_gives_allowed_lengths_and_a_true_bound(monkeypatch):
    stations = [{"weight": w, "min_wagons_per_hour": 3} for w in (0.731, 0.377, 0.519)]
    case = study(
        *stations, {"min_wagons_per_hour": 8}, limits={"wagons": 7}, min_headway_hours=1.37
    )
    outcomes = brute_force(case)
    monkeypatch.setattr(knapsack, "MOST_TRIALS", 3)
    plan = solve_trainset(case)
    assert plan.throughput == float(outcomes[lengths(plan)][0])
    assert plan.throughput < max(outcomes.values())[0] <= plan.throughput_bound
