"""Messages to and from the bytes that travel on a topic."""

from typing import Any

import pydantic_core
from pydantic import ValidationError

from yardflow.schemas import limits
from yardflow.schemas.base import Message
from yardflow.schemas.errors import InputError, from_validation, unknown
from yardflow.schemas.events import EVENT_MODELS, Event


def encode(message: Message) -> bytes:
    return pydantic_core.to_json(message, by_alias=True)


def decode_event(value: bytes | None) -> Event:
    """The event in one message or line. Raises `InputError` with the cause."""
    if value is None or not value.strip():
        raise InputError("the message is empty")
    if len(value) > limits.MESSAGE_BYTES:
        raise InputError(f"the message has {len(value):,} bytes, over {limits.MESSAGE_BYTES:,}")
    try:
        text = value.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError(f"not UTF-8: byte {error.start} is {error.reason}") from None
    try:
        fields = pydantic_core.from_json(text, allow_inf_nan=False)
    except ValueError as error:
        if "recursion limit" in str(error):
            raise _too_deep() from None
        raise InputError(f"not valid JSON: {error}") from None
    if value.count(b"[") + value.count(b"{") > limits.NESTING:
        _check_nesting(fields)
    return parse_event(fields)


def parse_event(fields: object) -> Event:
    """The event in a JSON object or a row of a table. Raises `InputError` with the cause."""
    if not isinstance(fields, dict):
        raise InputError("an event should be a JSON object")
    name = fields.get("type")
    if name is None:
        raise InputError("type: is missing")
    if not isinstance(name, str) or name not in EVENT_MODELS:
        raise InputError(f"type: {unknown('type', str(name), EVENT_MODELS)}")
    try:
        return EVENT_MODELS[name].model_validate(fields)
    except ValidationError as error:
        raise from_validation(error) from None


def _check_nesting(fields: object) -> None:
    level: list[Any] = [fields] if isinstance(fields, dict | list) else []
    for _ in range(limits.NESTING):
        level = [
            child
            for parent in level
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if isinstance(child, dict | list)
        ]
        if not level:
            return
    raise _too_deep()


def _too_deep() -> InputError:
    return InputError(f"the JSON is nested more than {limits.NESTING} deep")
