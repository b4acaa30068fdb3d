from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.formation import blocks, section
from yardflow.solvers.formation import costs
from yardflow.solvers.formation.cheapest import choices
from yardflow.solvers.formation.hindsight import Slot, best_schedule
from yardflow.solvers.formation.open_choices import Stream
from yardflow.solvers.formation.section import TrainWagon
from yardflow.solvers.formation.situation import FixedPickup, Group, Situation
from yardflow.solvers.formation.thresholds import thresholds

END = 30
SLOTS = [Slot(hour - 1, hour, hour + 1) for hour in (7, 17, 27)]


def brute_force(line, pickups, through):
    """Tries every choice of the live policies at every hour, with the live planner's trains."""

    @cache
    def least(hour, pickups_gone, through_gone, pending, served):
        standing = [
            [w for w, time in list(zip(*stream, strict=True))[gone:] if time <= hour]
            for stream, gone in ((pickups, pickups_gone), (through, through_gone))
        ]
        n1, n2 = map(len, standing)
        in_time = any(slot.opens <= hour <= slot.departs for slot in SLOTS)
        due = pending and in_time and n1 > 0 and not (served and n1 < line.skip_below_wagons)
        now = Situation(line, Group(n1, standing[0]), Group(n2, standing[1]), FixedPickup(due))
        totals = []
        for action in {*choices(now), thresholds(now).action}:
            if train := now.train(action):
                gone = pickups_gone + len(train.pickups), through_gone + len(train.through)
                flags = pending, served
                if train.pickups:
                    flags = False, not pending and (served or action == "mixed")
                cost = costs.avoidable_cost(line, action, train.pickups, len(train.through))
                totals.append(cost + least(hour, *gone, *flags))
            elif hour == END:
                charges = [costs.standing_charge(line, kind) for kind in ("pickup", "district")]
                totals.append(n1 * charges[0] + n2 * charges[1])
            else:
                flags = pending, served
                if any(slot.closes == hour + 1 for slot in SLOTS):
                    flags = False, served and not pending
                if any(slot.opens == hour + 1 for slot in SLOTS):
                    flags = True, served
                waiting = (n1 + n2) * line.rates.wagon_hour
                totals.append(waiting + least(hour + 1, pickups_gone, through_gone, *flags))
        return min(totals)

    return least(0, 0, 0, False, False)


@st.composite
def streams(draw, last_blocks):
    hours = sorted(draw(st.lists(st.integers(0, END), max_size=22)))
    sizes = st.sampled_from([25, 70, 95]), st.sampled_from([12, 14, 25])
    return Stream(
        [draw(st.builds(TrainWagon, st.just(""), last_blocks, *sizes)) for _ in hours], hours
    )


_BLOCK = st.fixed_dictionaries(
    {"max_tonnes": st.sampled_from([430, 2_000]), "collect_wagons": st.sampled_from([0, 0, 1])}
)
_SECTIONS = st.builds(
    section,
    norm_wagons=st.integers(6, 9),
    mixed_norm_wagons=st.sampled_from([None, 5, 10]),
    max_length_m=st.sampled_from([None, 120]),
    thresholds=st.just({"skip_pickup": 45, "option_3": 65}),
    blocks=st.builds(blocks, a=_BLOCK, v=_BLOCK, X=_BLOCK),
    costs=st.fixed_dictionaries({"wagon_hour": st.sampled_from([973, 30_000])}),
)


@settings(max_examples=60)
@given(_SECTIONS, streams(st.integers(0, 4)), streams(st.just(4)))
def test_hindsight_equals_brute_force(line, pickups, through):
    found = best_schedule(line, pickups, through, SLOTS, END)
    assert found.cost == pytest.approx(brute_force(line, pickups, through))
