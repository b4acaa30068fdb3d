"""The site file's settings for train formation."""

from datetime import time
from typing import Literal

from pydantic import Field

from yardflow.schemas.base import Name, Settings


class Costs(Settings):
    """Rates. The defaults are Table 1 of the mixed-structure paper."""

    currency: Name = "UZS"
    wagon_hour: float = Field(973, ge=0)
    locomotive_hour: float = Field(157_585, ge=0)
    shunter_hour: float = Field(218_913, ge=0)
    kilowatt_hour: float = Field(450, ge=0)
    gross_tonne_km: float = Field(10, ge=0)


class Block(Settings):
    """The line up to the next station of the section."""

    to: Name
    km: float = Field(gt=0)
    minutes: float = Field(gt=0)
    max_tonnes: float | None = Field(None, gt=0)
    stop_minutes: float = Field(0, ge=0)


class Direction(Settings):
    """One section leaving a station, with the tracks that gather wagons for it."""

    id: Name
    station: Name
    norm_wagons: int = Field(gt=0)
    pickup_tracks: list[Name] = Field(default_factory=list)
    district_tracks: list[Name] = Field(default_factory=list)
    pickup_departures: list[time] = Field(default_factory=list)
    pickup_wagons_per_day: float | None = Field(None, ge=0)
    district_wagons_per_day: float | None = Field(None, ge=0)
    policy: Literal["thresholds", "cheapest"] = "thresholds"
    blocks: list[Block] = Field(min_length=1)
