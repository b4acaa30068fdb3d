"""What one solve hands to the next: its last basis, under names that outlast a problem."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Self

import numpy as np

from yardflow.solvers.empties.arrays import NO_LEG, Flags, Ints, ints
from yardflow.solvers.empties.master import Basis
from yardflow.solvers.empties.network import Network
from yardflow.solvers.empties.routes import Routes

_GONE = -1


@dataclass(frozen=True)
class WarmStart:
    """Opaque to callers, and picklable. One from an unrelated problem costs only time."""

    _basis: Basis
    _lots: list[tuple[str, str, int]]
    _orders: list[str]
    _steps: list[tuple[str, int]]
    _departs: Ints

    @classmethod
    def of(cls, network: Network, basis: Basis) -> Self:
        lots = [(lot.station, lot.group, lot.ready) for lot in network.lots]
        timetable = network.timetable
        return cls(basis, lots, list(network.order_numbers), timetable.steps, timetable.departs)

    def basis_for(self, network: Network) -> Basis | None:
        """As much of the basis as makes sense in another problem. None if that is too little."""
        timetable, old = network.timetable, self._basis
        legs = np.append(ints(timetable.numbers.get(step, _GONE) for step in self._steps), NO_LEG)
        orders = ints(network.order_numbers.get(order, _GONE) for order in self._orders)
        shifts = np.sort((timetable.departs[legs] - self._departs)[legs != _GONE])
        lots = self._same_lots(network, int(shifts[len(shifts) // 2]) if len(shifts) else 0)

        routes = Routes(lots[old.routes.lot], orders[old.routes.order], legs[old.routes.legs])
        whole = routes.lengths() == old.routes.lengths()
        kept = np.flatnonzero(whole & (routes.lot != _GONE) & (routes.order != _GONE))
        kept = kept[network.possible(routes[kept])]
        if 4 * np.count_nonzero(old.basic[kept]) <= min(len(network.supply), len(network.demand)):
            return None
        return Basis(
            routes[kept],
            old.basic[kept],
            _carried(old.tight_lots, lots, len(network.supply)),
            _carried(old.tight_orders, orders, len(network.demand)),
            _carried(old.tight_legs, legs, timetable.size + 1),
            _carried(old.busy_legs, legs, timetable.size + 1),
        )

    def _same_lots(self, network: Network, shift: int) -> Ints:
        """For each old lot, the one of its station and group that is ready nearest to its time."""
        alike = defaultdict(dict[int, int])
        for number, lot in enumerate(network.lots):
            alike[lot.station, lot.group][lot.ready - shift] = number
        same = []
        for station, group, ready in self._lots:
            by_time = alike[station, group]
            if by_time and ready not in by_time:
                ready = min((abs(minute - ready), minute) for minute in by_time)[1]
            same.append(by_time.get(ready, _GONE))
        return ints(same)


def _carried(flags: Flags, numbers: Ints, size: int) -> Flags:
    carried = np.zeros(size, bool)
    carried[numbers[flags & (numbers != _GONE)]] = True
    return carried
