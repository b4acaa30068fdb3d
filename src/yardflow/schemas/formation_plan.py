"""Which train to form for one direction, and why."""

from typing import Literal

from pydantic import Field

from yardflow.schemas.base import Message, Record, Time

Action = Literal["wait", "district", "pickup", "mixed"]


class CostParts(Record):
    """The five parts of equations 2 to 4, in the site's currency."""

    formation: float
    intermediate: float
    blocks: float
    arrival: float
    sorting: float
    total: float


class Performance(Record):
    """Equations 5 to 9 and the four times of Figure 9, for one alternative."""

    locomotive_tonne_km: float = Field(description="Gross tonne-km a locomotive makes in a day.")
    station_hours: float
    running_hours: float
    arrival_hours: float
    sorting_hours: float


class Stop(Record):
    """The work at one station of the section."""

    station: str
    set_out: list[str] = Field(description="Numbers of the wagons left here.")
    collected: int = Field(description="Wagons expected to be collected here.")


class FormationPlan(Message):
    """The advice for one direction. The highest revision stands."""

    type: Literal["formation_plan"] = "formation_plan"
    direction: str
    revision: int
    n1: int = Field(description="Wagons that can go from the pickup tracks.")
    n2: int = Field(description="Wagons that can go from the district tracks.")
    option: int | None = Field(description="The row of Table 3, or null when none applies.")
    action: Action
    wagons: list[str] = Field(description="From the locomotive back. Empty for `wait`.")
    costs: dict[str, CostParts] = Field(description="Each alternative, over the same wagons.")
    reason: str
    status: Literal["advice", "accepted", "rejected"] = "advice"
    currency: str = ""
    saving: float | None = Field(None, description="Against the next best alternative.")
    gross_tonnes: float = 0
    length_m: float = 0
    stops: list[Stop] = Field(default_factory=list)
    performance: dict[str, Performance] = Field(default_factory=dict)
    expected_full: dict[str, Time | None] = Field(
        default_factory=dict, description="For each kind of train. Null while no flow is known."
    )
    next_pickup: Time | None = None
