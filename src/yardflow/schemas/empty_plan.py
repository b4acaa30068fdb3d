"""Which empty wagon rides which train to which order."""

from typing import Literal

from pydantic import Field

from yardflow.schemas.base import Message, Record, Time


class Ride(Record):
    """One leg of a route. `train` and `leg` identify it; the rest saves a look-up."""

    train: str
    leg: int = Field(description="Position in the train's schedule, from 0.")
    origin: str = Field(alias="from")
    to: str
    departs: Time
    arrives: Time


class WagonMove(Record):
    """Wagons that travel together to one order."""

    order: str
    wagons: list[str]
    route: list[Ride] = Field(description="Empty when the wagons stand at the order's station.")
    arrives: Time
    pinned: bool = Field(False, description="Under way, accepted or about to leave.")


class Differences(Record):
    """Numbers of the wagons whose move differs from the revision before."""

    added: list[str] = Field(default_factory=list)
    dropped: list[str] = Field(default_factory=list)
    rerouted: list[str] = Field(default_factory=list)


class ShortOrder(Record):
    """Why an order is left short."""

    order: str
    wagons: int
    cause: str
    text: str


class StandingWagons(Record):
    """Why free empty wagons have no move."""

    wagons: list[str]
    station: str
    cause: str
    text: str


class EmptyPlan(Message):
    """The distribution of a site's empty wagons. The highest revision stands."""

    type: Literal["empty_plan"] = "empty_plan"
    revision: int
    cost: int = Field(description="In wagon-minutes.")
    lower_bound: int | None = Field(description="Null for the paper's method.")
    moves: list[WagonMove]
    undistributed: list[str] = Field(description="Free empty wagons with no move.")
    unmet: dict[str, int] = Field(description="Orders left short, and by how many wagons.")
    status: Literal["advice", "accepted", "rejected"] = "advice"
    delivered: dict[str, list[str]] = Field(
        default_factory=dict, description="Wagons brought to each order and not yet loaded."
    )
    changes: Differences = Differences()
    short_orders: list[ShortOrder] = Field(default_factory=list)
    standing_wagons: list[StandingWagons] = Field(default_factory=list)
    advice: list[str] = Field(default_factory=list, description="Where more room would help.")
