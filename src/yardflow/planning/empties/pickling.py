"""Quick copying to the solver's process of what has mostly not changed since the last solve."""

import pickle
from collections.abc import Hashable
from functools import lru_cache
from typing import Any, TypeVar

_Item = TypeVar("_Item", bound=Hashable)

# Enough for the wagons and trains of a few large sites. Beyond that, copying only gets slower.
_ITEMS_KEPT = 4_096
_dumps = lru_cache(_ITEMS_KEPT)(pickle.dumps)
_by_identity: dict[int, tuple[Hashable, bytes]] = {}
"""Hashing an item takes nearly as long as pickling it. Each is held, so its `id` stays its own."""
_loads = lru_cache(_ITEMS_KEPT)(pickle.loads)


class PickledOnce(list[_Item]):
    """A list of immutable items, each of which is pickled and unpickled only when it is new."""

    def __reduce__(self) -> tuple[Any, ...]:
        if len(_by_identity) > _ITEMS_KEPT:
            _by_identity.clear()
        return _load_all, ([(_by_identity.get(id(item)) or _noted(item))[1] for item in self],)


def _noted(item: Hashable) -> tuple[Hashable, bytes]:
    _by_identity[id(item)] = noted = item, _dumps(item)
    return noted


def _load_all(items: list[bytes]) -> list[Any]:
    return [_loads(item) for item in items]
