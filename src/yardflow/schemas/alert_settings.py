"""The site file's thresholds for alerts."""

from pydantic import Field

from yardflow.schemas.base import Settings


class AlertSettings(Settings):
    standing_hours: float = Field(48, gt=0)
