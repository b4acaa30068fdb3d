"""Field types and base classes that all schemas share."""

import re
import unicodedata
from datetime import datetime
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    ValidationError,
    model_validator,
)
from pydantic_core import InitErrorDetails, PydanticCustomError

from yardflow.schemas import limits
from yardflow.schemas.errors import suggest

_DATE_FIRST = re.compile(r"\d{4}-")
_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def _written_as_a_date(value: object) -> object:
    # Pydantic would read a bare number as seconds or milliseconds since 1970, by its size.
    if isinstance(value, datetime) or (isinstance(value, str) and _DATE_FIRST.match(value)):
        return value
    raise ValueError("should be a time with an offset, such as 2026-03-02T09:00:00+05:00")


def _in_range(time: datetime) -> datetime:
    if not limits.FIRST_YEAR <= time.year <= limits.LAST_YEAR:
        raise ValueError(f"the year should be from {limits.FIRST_YEAR} to {limits.LAST_YEAR}")
    return time


def _plain_name(name: object) -> object:
    if type(name) is int:
        return str(name)  # People and programs alike write track 11 without quotes.
    if not isinstance(name, str):
        return name
    if _CONTROL_CHARACTER.search(name):
        raise ValueError("should hold no line break or other control character")
    # An accent may be a character of its own or part of its letter, and both look the same.
    return name if name.isascii() else unicodedata.normalize("NFC", name)


Time = Annotated[AwareDatetime, BeforeValidator(_written_as_a_date), AfterValidator(_in_range)]
Name = Annotated[
    str, Field(min_length=1, max_length=limits.NAME_CHARACTERS), BeforeValidator(_plain_name)
]
Text = Annotated[str, Field(max_length=limits.TEXT_CHARACTERS)]


class Record(BaseModel):
    """A part of a message. Unknown fields are ignored, so that any message may gain some."""

    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, validate_by_name=True, serialize_by_alias=True
    )


class Message(Record):
    """What every message on every topic has."""

    id: Name = Field(description="Unique within the site. A repeat of a message has the same id.")
    type: str
    site: Name = Field(description="The site's id, which is also the message's key.")
    time: Time = Field(description="When it happened.")


class Settings(Record):
    """Part of a file that people write. A misspelt key is an error that suggests the right one."""

    model_config = ConfigDict(extra="forbid")

    @model_validator(mode="wrap")
    @classmethod
    def _suggest_keys(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        try:
            return handler(data)
        except ValidationError as error:
            keys = [field.alias or name for name, field in cls.model_fields.items()]
            findings = []
            for finding in error.errors():
                context = finding.get("ctx", {})
                if finding["type"] == "extra_forbidden" and len(finding["loc"]) == 1:
                    context = {"hint": suggest(str(finding["loc"][0]), keys)}
                cause = PydanticCustomError(finding["type"], finding["msg"], context)
                findings.append(
                    InitErrorDetails(type=cause, loc=finding["loc"], input=finding["input"])
                )
            raise ValidationError.from_exception_data(cls.__name__, findings) from None
