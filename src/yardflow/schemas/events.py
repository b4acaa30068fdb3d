"""The events that a yard system sends."""

from itertools import pairwise
from typing import Annotated, Literal, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from yardflow.schemas import limits
from yardflow.schemas.base import Message, Name, Record, Text, Time


def _no_truth_value(count: object) -> object:
    if isinstance(count, bool):
        raise ValueError("should be a whole number")
    return count


Tonnes = Annotated[float | None, Field(gt=0, le=2_000, description="The wagon with its load.")]
Cost = Annotated[float, Field(ge=0, le=limits.COST)]
Count = Annotated[int, Field(ge=0, le=limits.WAGONS_IN_ORDER), BeforeValidator(_no_truth_value)]
StationId = Annotated[Name, Field(description="A station of the site.")]
WagonNumber = Annotated[Name, Field(description="The wagon's number or reporting mark.")]
TrainId = Annotated[Name, Field(description="One run, so a daily train has a new id each day.")]
OrderId = Annotated[Name, Field(description="The order's id.")]
Destination = Annotated[Name | None, Field(description="Where the wagon is bound.")]
Group = Annotated[Name | None, Field(description="A wagon kind under one owner's restrictions.")]
Reason = Annotated[Text | None, Field(description="Why, in the sender's words.")]
_WagonList = Field(max_length=limits.WAGONS_IN_EVENT, fail_fast=True, description="The wagons.")
Numbers = Annotated[list[Name], _WagonList]


class ArrivingWagon(Record):
    number: WagonNumber
    loaded: bool = Field(description="An empty wagon with no destination is free for an order.")
    destination: Destination = None
    group: Group = None
    owner: Name | None = Field(None, description="Who owns the wagon.")
    gross_tonnes: Tonnes = None
    length_m: float | None = Field(None, gt=0, le=500, description="Over the couplers.")


class ReleasedWagon(Record):
    number: WagonNumber
    group: Group = None


class LoadedWagon(Record):
    number: WagonNumber
    destination: Destination = None
    gross_tonnes: Tonnes = None


class ScheduledLeg(Record):
    origin: StationId = Field(alias="from")
    to: StationId
    departs: Time = Field(description="When the train leaves `from`.")
    arrives: Time = Field(description="When it reaches `to`.")
    capacity: Count = Field(description="Room for empty wagons.")

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.arrives < self.departs:
            raise ValueError("arrives before it departs")
        return self


class WagonsArrived(Message):
    """Wagons have reached a station, and stand on no sorting track yet."""

    type: Literal["wagons_arrived"] = "wagons_arrived"
    station: StationId
    train: Name | None = Field(None, description="The train that brings them.")
    wagons: Annotated[list[ArrivingWagon], _WagonList]


class WagonsAnnounced(Message):
    """Wagons are on their way to a station."""

    type: Literal["wagons_announced"] = "wagons_announced"
    station: StationId
    train: Name | None = Field(None, description="The train that brings them.")
    wagons: Annotated[list[ArrivingWagon], _WagonList]
    expected: Time = Field(description="When they will arrive.")


class WagonsReleased(Message):
    """Wagons are unloaded and free for a new order."""

    type: Literal["wagons_released"] = "wagons_released"
    station: StationId
    wagons: Annotated[list[ReleasedWagon], _WagonList]


class WagonsLoaded(Message):
    """Wagons are loaded. They count toward the order named, else the one they were brought for."""

    type: Literal["wagons_loaded"] = "wagons_loaded"
    station: StationId
    order: Name | None = Field(None, description="The order that they were loaded for.")
    wagons: Annotated[list[LoadedWagon], _WagonList]


class TrackEvent(Message):
    station: StationId
    track: Name = Field(description="One of the station's tracks.")


class WagonsPlaced(TrackEvent):
    """Wagons have been put on a track, behind those already there."""

    type: Literal["wagons_placed"] = "wagons_placed"
    wagons: Numbers


class WagonsRemoved(TrackEvent):
    """Wagons have been taken off a track, and are still at the station."""

    type: Literal["wagons_removed"] = "wagons_removed"
    wagons: Numbers


class TrackSurveyed(TrackEvent):
    """These wagons are all that stands on the track."""

    type: Literal["track_surveyed"] = "track_surveyed"
    wagons: Numbers


class TrackClosed(TrackEvent):
    """Wagons on this track join no train until it is opened."""

    type: Literal["track_closed"] = "track_closed"


class TrackOpened(TrackEvent):
    """A closed track is in use again."""

    type: Literal["track_opened"] = "track_opened"


class TrainDeparted(Message):
    """A train has left a station with these wagons."""

    type: Literal["train_departed"] = "train_departed"
    station: StationId
    train: TrainId
    wagons: Numbers


class WagonsHeld(Message):
    """These wagons are in no plan until they are cleared."""

    type: Literal["wagons_held"] = "wagons_held"
    wagons: Numbers
    reason: Reason = None


class WagonsCleared(Message):
    """Held wagons may move again."""

    type: Literal["wagons_cleared"] = "wagons_cleared"
    wagons: Numbers
    reason: Reason = None


class TrainScheduled(Message):
    """One run of a train. Replaces that run's earlier schedule."""

    type: Literal["train_scheduled"] = "train_scheduled"
    train: TrainId
    legs: list[ScheduledLeg] = Field(
        min_length=1,
        max_length=limits.LEGS_IN_TRAIN,
        fail_fast=True,
        description="In running order, each from where the one before ends.",
    )

    @model_validator(mode="after")
    def _legs_join(self) -> Self:
        for index, (before, leg) in enumerate(pairwise(self.legs), start=1):
            if leg.origin != before.to:
                raise ValueError(
                    f"legs[{index}] leaves from {leg.origin!r}, but the leg before ends at "
                    f"{before.to!r}"
                )
            if leg.departs < before.arrives:
                raise ValueError(f"legs[{index}] departs before the leg before it arrives")
        return self


class TrainCancelled(Message):
    """This run will not take place."""

    type: Literal["train_cancelled"] = "train_cancelled"
    train: TrainId


class OrderPlaced(Message):
    """An order for empty wagons. Replaces that order's earlier terms."""

    type: Literal["order_placed"] = "order_placed"
    order: OrderId
    station: StationId
    area: Name | None = Field(None, description="The loading area.")
    wagons: Count = Field(description="How many are wanted, counting those already loaded.")
    accepts: dict[Name, Cost] = Field(
        min_length=1,
        max_length=limits.GROUPS_IN_ORDER,
        description="Each group that may be used, with its extra cost in wagon-minutes.",
    )
    due: Time | None = Field(None, description="When they are wanted.")
    late_cost: Cost | None = Field(None, description="For each wagon and minute after `due`.")
    shortage_cost: Cost | None = Field(None, description="For each wagon not delivered.")


class OrderCancelled(Message):
    """The order is withdrawn, and its wagons are free."""

    type: Literal["order_cancelled"] = "order_cancelled"
    order: OrderId


class ResourcesChanged(Message):
    """A station's shunting resources have changed. A field left out keeps its value."""

    type: Literal["resources_changed"] = "resources_changed"
    station: StationId
    shunters: Count | None = Field(None, description="Shunting locomotives at work.")
    drawout_tracks: Count | None = Field(None, description="Draw-out tracks in use.")


class Tick(Message):
    """Time has passed."""

    type: Literal["tick"] = "tick"


class Decision(Message):
    plan: Name = Field(description="The plan's id.")
    by: Name = Field(description="Who decided.")
    reason: Reason = None


class PlanAccepted(Decision):
    """A supervisor has accepted a standing plan."""

    type: Literal["plan_accepted"] = "plan_accepted"


class PlanRejected(Decision):
    """A supervisor has rejected a standing plan."""

    type: Literal["plan_rejected"] = "plan_rejected"


ArrivalEvent = WagonsArrived | WagonsAnnounced | WagonsReleased | WagonsLoaded
SortingEvent = (
    WagonsPlaced
    | WagonsRemoved
    | TrackSurveyed
    | TrainDeparted
    | TrackClosed
    | TrackOpened
    | WagonsHeld
    | WagonsCleared
)
ScheduleEvent = (
    TrainScheduled | TrainCancelled | OrderPlaced | OrderCancelled | ResourcesChanged | Tick
)
DecisionEvent = PlanAccepted | PlanRejected
Event = ArrivalEvent | SortingEvent | ScheduleEvent | DecisionEvent

EVENT_MODELS: dict[str, type[Event]] = {
    model.model_fields["type"].default: model for model in get_args(Event)
}
