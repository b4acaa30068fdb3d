"""The one error for mistakes in what users give us, and its wording."""

import difflib
from collections.abc import Iterable, Sequence

from pydantic import ValidationError

_LONGEST_QUOTE = 60


class InputError(ValueError):
    """One or more mistakes in a file, message or option. Each names its place and its cause."""

    def __init__(self, *mistakes: str) -> None:
        super().__init__(*mistakes)
        self.mistakes = mistakes

    def __str__(self) -> str:
        return "\n".join(self.mistakes)

    def at(self, place: str) -> "InputError":
        """The same mistakes, each prefixed with a file, line or message."""
        return InputError(*(f"{place}: {mistake}" for mistake in self.mistakes))


def quote(value: object) -> str:
    """A user's value, made short and safe to print."""
    text = repr(value)
    return text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 3] + "..."


def suggest(name: str, known: Iterable[str]) -> str:
    """A hint to append to a message, or nothing when no known name is near."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    near = difflib.get_close_matches(name[:200].casefold(), by_folded, n=1)
    return f"; did you mean {by_folded[near[0]]!r}?" if near else ""


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    return f"unknown {what} {quote(name)}{suggest(name, known)}"


def field_path(location: Sequence[int | str]) -> str:
    """`wagons[2].number`, with positions counted from 0 as in JSON."""
    parts = (f"[{part}]" if isinstance(part, int) else f".{part}" for part in location)
    return "".join(part if part.isprintable() else quote(part) for part in parts).lstrip(".")


def from_validation(error: ValidationError) -> InputError:
    """Pydantic's findings as one plain line each."""
    mistakes = []
    for finding in error.errors(include_url=False):
        cause = finding["msg"].removeprefix("Value error, ")
        if finding["type"] == "missing":
            cause = "is missing"
        elif finding["type"] == "extra_forbidden":
            cause = f"unknown key{finding.get('ctx', {}).get('hint', '')}"
        elif finding["type"] != "json_invalid" and not isinstance(finding["input"], dict | list):
            cause += f" (got {quote(finding['input'])})"
        place = field_path(finding["loc"])
        mistakes.append(f"{place}: {cause}" if place else cause)
    return InputError(*mistakes)
