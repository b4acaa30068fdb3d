"""The train of each kind that the standing wagons make. The oldest wagons go first."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import NamedTuple

from yardflow.solvers.formation.section import Kind, Room, Section, TrainWagon

Wagons = Sequence[TrainWagon]


class Train(NamedTuple):
    kind: Kind
    pickups: Wagons
    """From the pickup tracks, oldest first."""
    through: Wagons
    """From the district tracks, oldest first."""
    short: int
    """Wagons of the usual size that it lacks to be full."""

    @property
    def size(self) -> int:
        return len(self.pickups) + len(self.through)

    @property
    def full(self) -> bool:
        return self.short == 0

    def consist(self) -> list[TrainWagon]:
        """In set-out order: the first station's wagons are behind the locomotive."""
        return [*sorted(self.pickups, key=lambda wagon: wagon.last_block), *self.through]


def district_train(section: Section, through: Wagons) -> Train:
    taken, room = _take(through, section.norms["district"], section.empty_room["district"].less)
    return _train(section, "district", (), taken, room, len(through))


def pickup_train(section: Section, pickups: Wagons) -> Train:
    taken, room = _take(pickups, section.norms["pickup"], lambda some: section.room("pickup", some))
    return _train(section, "pickup", taken, (), room, len(pickups))


def mixed_train(section: Section, pickups: Wagons, through: Wagons) -> Train:
    """The pickup wagons, filled up with district wagons. Either group may turn out empty."""
    first, room = mixed_front(section, pickups)
    fill, room = _take(through, room.wagons, room.less)
    return _train(section, "mixed", first, fill, room, len(pickups) + len(through))


def mixed_front(section: Section, pickups: Wagons) -> tuple[Wagons, Room]:
    """The pickup wagons that a mixed train takes, and the room behind them."""
    return _take(pickups, section.norms["mixed"], lambda some: section.room("mixed", some))


def shared_train(section: Section, pickups: Wagons, through: Wagons) -> Train:
    """Option 5's mixed train: up to half of it district wagons, filled up with pickup wagons."""
    norm = section.norms["mixed"]
    half, _ = _take(through, norm // 2, section.empty_room["mixed"].less)
    fill, room = _take(pickups, norm - len(half), lambda w: section.room("mixed", w).less(half))
    return _train(section, "mixed", fill, half, room, len(pickups) + len(half))


def _take(queue: Wagons, most: int, room_with: Callable[[Wagons], Room]) -> tuple[Wagons, Room]:
    """The longest head of the queue that fits. No wagon overtakes an older one."""
    head = queue[:most]
    room = room_with(head)
    if room.within_limits:
        return head, room
    counts = range(1, len(head))
    fitting = bisect_left(counts, True, key=lambda count: not room_with(head[:count]).within_limits)
    return head[:fitting], room_with(head[:fitting])


def _train(
    section: Section, kind: Kind, pickups: Wagons, through: Wagons, room: Room, offered: int
) -> Train:
    size = len(pickups) + len(through)
    # A train that had to leave a wagon behind is full, whatever room is left.
    short = 0 if size < offered else section.wagons_short(room)
    return Train(kind, pickups, through, short if size else max(short, 1))
