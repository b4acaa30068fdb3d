"""An alert: something that a person should look at, raised once and cleared once."""

from typing import Literal

from pydantic import Field

from yardflow.schemas.base import Message

Severity = Literal["info", "warning", "critical"]


class Alert(Message):
    """A condition has begun or ended."""

    type: Literal["alert"] = "alert"
    key: str = Field(description="The same for the life of one condition.")
    kind: str
    state: Literal["raised", "cleared"]
    severity: Severity
    text: str = Field(description="What is the matter, and what to do.")
