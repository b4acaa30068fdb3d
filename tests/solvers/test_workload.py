from hypothesis import given
from hypothesis import strategies as st

from yardflow.solvers.workload import workload_factor

wagons = st.integers(0, 2_000)
resource = st.none() | st.integers(0, 12)
capacity = st.none() | st.integers(1, 1_500)


@given(wagons, st.integers(1, 300), capacity, resource, resource)
def test_more_wagons_never_lower_it(count, more, room, shunters, tracks):
    known = room, shunters, tracks
    assert 1 <= workload_factor(count, *known) <= workload_factor(count + more, *known) <= 2


@given(wagons, st.integers(1, 1_500), st.integers(0, 8), st.integers(0, 8))
def test_more_resources_never_raise_it(count, room, shunters, tracks):
    factor = workload_factor(count, room, shunters, tracks)
    assert workload_factor(count, room + 50, shunters, tracks) <= factor
    assert workload_factor(count, room, shunters + 1, tracks) <= factor
    assert workload_factor(count, room, shunters, tracks + 1) <= factor


def test_it_moves_in_a_few_steps():
    assert {workload_factor(count, 400, 2, 2) for count in range(700)} == {1, 1.25, 1.5, 1.75, 2}


def test_a_station_of_which_nothing_is_known_is_never_slowed():
    assert workload_factor(5_000, None, None, None) == 1


def test_no_shunter_is_an_overload():
    assert workload_factor(10, None, 0, None) == 1.75
