import pytest
from pydantic import ValidationError

from tests.support.distribution import lot, order, problem_of, train

RUN = train("T", ("A", "B", 10, 20, 1))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (
            {"supply": [lot("L", "a", 1)]},
            "supply[0].station: unknown station 'a'; did you mean 'A'",
        ),
        ({"demand": [order("O", "Z", 1)]}, "demand[0].station: unknown station 'Z'"),
        ({"trains": [RUN, RUN]}, "trains: the id 'T' is used 2 times"),
        ({"trains": [train("T", ("A", "Z", 1, 2, 1))]}, "legs[0].to: unknown station 'Z'"),
        ({"trains": [train("T", ("A", "B", 5, 4, 1))]}, "legs[0].arrives: minute 4 is before"),
        (
            {"trains": [train("T", ("A", "B", 1, 2, 1), ("C", "D", 3, 4, 1))]},
            "legs[1].from: is 'C', but the leg before ends at 'B' (train 'T')",
        ),
        (
            {"trains": [train("T", ("A", "B", 1, 5, 1), ("B", "C", 4, 6, 1))]},
            "legs[1].departs: minute 4 is before",
        ),
        (
            {"trains": [RUN], "supply": [lot("L", "B", 1, aboard={"train": "T", "leg": 1})]},
            "there is no leg 1 of train 'T'",
        ),
        (
            {"trains": [RUN], "supply": [lot("L", "A", 1, aboard={"train": "T", "leg": 0})]},
            "does not end at 'A'",
        ),
        ({"stations": [{"id": "A", "processing_minutes": 1e-9}]}, "no time at all"),
        ({"supply": [lot("L", "A", -1)]}, "greater than or equal to 0"),
        ({"demand": [order("O", "A", 1, late_cost=float("nan"))]}, "finite"),
        (
            {
                "supply": [lot(f"L{n}", "A", 1) for n in range(4000)],
                "demand": [order(f"O{n}", "A", 1) for n in range(3000)],
            },
            "more than 10,000,000 pairs",
        ),
    ],
)
def test_a_mistake_names_its_place_and_cause(fields, message):
    with pytest.raises(ValidationError) as refusal:
        problem_of(**fields)
    assert message in str(refusal.value)


def test_unknown_fields_are_ignored_and_whole_costs_stay_whole():
    (wanted,) = problem_of(demand=[order("O", "A", 1, shortage_cost=5.0, area="north")]).demand
    assert repr(wanted.shortage_cost) == "5"
