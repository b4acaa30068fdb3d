"""A train-set study and its answer: how long trains are, and how often they leave.

The symbols in brackets are those of the train-set paper's model.
"""

import math
from collections import Counter
from typing import Annotated, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from yardflow.schemas.base import Name, Record, Settings
from yardflow.schemas.errors import quote

MOST_STATIONS = 1_000
MOST_WAGON_TYPES = 1_000
MOST_WAGONS_IN_TRAIN = 1_000
_SMALLEST_FIGURE = 1e-9
_LARGEST_FIGURE = 1_000_000_000
# Lets three thirds be written as 0.333.
_SHARE_TOLERANCE = 0.001


def _large_enough_to_divide_by(figure: float) -> float:
    if figure < _SMALLEST_FIGURE:
        raise ValueError(f"should be at least {_SMALLEST_FIGURE:.9f}")
    return figure


# Strict, or `true` would be read as 1.
_Positive = Annotated[
    float, Field(strict=True, gt=0, le=_LARGEST_FIGURE), AfterValidator(_large_enough_to_divide_by)
]
_ZeroOrMore = Annotated[float, Field(strict=True, ge=0, le=_LARGEST_FIGURE)]
_Signed = Annotated[float, Field(strict=True, ge=-_LARGEST_FIGURE, le=_LARGEST_FIGURE)]


class WagonType(Settings):
    """One kind of wagon in the traffic, with its usual load."""

    type: Name = Field(description="A label. The same type may be listed with several loads.")
    tare_tonnes: _Positive = Field(description="The empty wagon's weight.")
    load_tonnes: _ZeroOrMore = Field(description="The weight of its load.")
    share: _ZeroOrMore = Field(description="Its part of all wagons. The shares sum to 1.")
    length_m: _Positive = Field(description="Length over the couplers.")


class Locomotive(Settings):
    """What the locomotive takes from the train's limits."""

    tonnes: _Positive = Field(description="The locomotive's weight.")
    length_m: _Positive = Field(description="The locomotive's length.")


class TrainLimits(Settings):
    """What bounds a train, locomotive included."""

    tonnes: _Positive = Field(description="The heaviest train allowed.")
    track_m: _Positive = Field(description="The departure track's useful length.")
    braking_m: _ZeroOrMore = Field(0, description="The part of that track kept free for stopping.")
    wagons: int | None = Field(
        None,
        strict=True,
        gt=0,
        le=MOST_WAGONS_IN_TRAIN,
        description="The most wagons in a train (m), in place of what weight and length allow.",
    )


class TechnicalStation(Settings):
    """A station that makes up trains, and picks the headway that costs it least."""

    id: Name = Field(description="Unique within the study.")
    weight: _Positive = Field(1, description="Its importance relative to the other stations (w).")
    min_wagons_per_hour: _Positive = Field(description="Its slowest rate of work (c2).")
    max_wagons_per_hour: _Positive = Field(description="Its fastest rate of work (c3).")
    min_handling_hours: _ZeroOrMore = Field(description="The least time to handle a train (c4).")
    length_weight: _Signed = Field(description="What one more wagon takes off its cost (b1).")
    headway_weight: _Signed = Field(
        description="What one more hour of headway takes off its cost (b2). "
        "Negative if waiting costs it money."
    )

    @model_validator(mode="after")
    def _rates_in_order(self) -> Self:
        if self.min_wagons_per_hour > self.max_wagons_per_hour:
            raise ValueError(
                f"min_wagons_per_hour ({self.min_wagons_per_hour:.15g}) is above "
                f"max_wagons_per_hour ({self.max_wagons_per_hour:.15g})"
            )
        return self


class TrainsetStudy(Settings):
    """The file that `yardflow trainset` reads."""

    period_hours: _Positive = Field(24, description="Throughput is counted over this time (a1).")
    min_headway_hours: _ZeroOrMore = Field(
        description="The least that the stations' weighted mean headway may be (c1)."
    )
    wagons: list[WagonType] = Field(
        min_length=1, max_length=MOST_WAGON_TYPES, description="The mix of wagons."
    )
    locomotive: Locomotive = Field(description="The locomotive of every train.")
    limits: TrainLimits = Field(description="The limits on every train.")
    stations: list[TechnicalStation] = Field(
        min_length=1, max_length=MOST_STATIONS, description="The stations of the network."
    )

    @field_validator("wagons")
    @classmethod
    def _shares_sum_to_one(cls, wagons: list[WagonType]) -> list[WagonType]:
        total = math.fsum(wagon.share for wagon in wagons)
        if round(abs(total - 1), 9) > _SHARE_TOLERANCE:
            hint = "; write 35% as 0.35" if round(total) == 100 else ""
            raise ValueError(f"the shares sum to {total:g}, and should sum to 1{hint}")
        return wagons

    @field_validator("stations")
    @classmethod
    def _ids_differ(cls, stations: list[TechnicalStation]) -> list[TechnicalStation]:
        counts = Counter(station.id for station in stations)
        repeats = [f"id {quote(name)} is listed {n} times" for name, n in counts.items() if n > 1]
        if repeats:
            raise ValueError("; ".join(repeats))
        return stations


class UnitWagon(Record):
    """The mean wagon of the mix."""

    tonnes: float = Field(description="Gross weight.")
    length_m: float = Field(description="Length over the couplers.")


class StationTrains(Record):
    """The trains that one station sends."""

    id: Name = Field(description="The station.")
    wagons: int = Field(description="Wagons in each train (x).")
    headway_hours: float = Field(description="Time from one train to the next (y).")
    cost: float = Field(description="The station's objective (f). It has no unit; lower is better.")


class TrainsetPlan(Record):
    """The answer to a study."""

    unit_wagon: UnitWagon = Field(description="The mean wagon of the mix.")
    max_by_length: int = Field(description="Unit wagons that fit on the track.")
    max_by_weight: int = Field(description="Unit wagons within the weight limit.")
    max_wagons: int = Field(description="The lesser of the two, or `limits.wagons` if given (m).")
    stations: list[StationTrains] = Field(description="In the study's order.")
    throughput: float = Field(description="Wagons in the study's period (F).")
    throughput_bound: float = Field(
        description="No train lengths give more. Above `throughput` only if the search was cut off."
    )
