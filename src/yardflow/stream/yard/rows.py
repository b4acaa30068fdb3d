"""One site's stored state: small JSON rows, and a journal of those that changed."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import pydantic_core

from yardflow.schemas.errors import InputError

FORMAT_VERSION = 1

RowKey = tuple[str, str]
StoredRow = tuple[RowKey, bytes | None]


class Rows:
    """JSON values by kind and id. Whoever changes a value in place must `put` it again."""

    def __init__(self, stored: Iterable[StoredRow] = ()) -> None:
        self._by_kind: defaultdict[str, dict[str, Any]] = defaultdict(dict)
        self._changed: dict[RowKey, None] = {}
        for (kind, row_id), value in stored:
            if value is not None:
                self._by_kind[kind][row_id] = _decode(kind, row_id, value)

    def of(self, kind: str) -> Mapping[str, Any]:
        return self._by_kind[kind]

    def get(self, kind: str, row_id: str) -> Any:
        return self._by_kind[kind].get(row_id)

    def put(self, kind: str, row_id: str, value: Any) -> None:
        self._by_kind[kind][row_id] = value
        self._changed[kind, row_id] = None

    def delete(self, kind: str, row_id: str) -> None:
        if self._by_kind[kind].pop(row_id, None) is not None:
            self._changed[kind, row_id] = None

    def take_changed(self) -> list[StoredRow]:
        """Rows changed since the last call, in the order of their first change. None: deleted."""
        changed, self._changed = self._changed, {}
        return [(key, _encode(self.get(*key))) for key in changed]


def _encode(value: Any) -> bytes | None:
    return None if value is None else pydantic_core.to_json({"v": FORMAT_VERSION, "row": value})


def _decode(kind: str, row_id: str, value: bytes) -> Any:
    stored = pydantic_core.from_json(value)
    if stored["v"] != FORMAT_VERSION:
        raise InputError(
            f"stored {kind} {row_id!r} has format {stored['v']}, and this yardflow reads format "
            f"{FORMAT_VERSION}: run the newer yardflow that wrote it"
        )
    return stored["row"]
