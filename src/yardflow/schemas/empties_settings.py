"""The site file's settings for distributing empty wagons."""

from typing import Literal

from pydantic import Field

from yardflow.schemas.base import Name, Settings


class EmptiesSettings(Settings):
    method: Literal["best", "paper"] = "best"
    horizon_hours: float = Field(24, gt=0, le=168)
    time_limit_seconds: float = Field(10, gt=0, le=600)
    connecting_station: Name | None = None

    def stations_named(self) -> dict[str, str]:
        """Each setting that names a station, so that the site can check it."""
        return {"connecting_station": self.connecting_station} if self.connecting_station else {}
