"""What one solve hands to the next: its last basis, under names that outlast a problem."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from yardflow.solvers.empties.arrays import NO_LEG, Flags, Ints, ints
from yardflow.solvers.empties.deadline import Deadline
from yardflow.solvers.empties.highs import NO_ROW, Programme
from yardflow.solvers.empties.master import Basis
from yardflow.solvers.empties.network import Network
from yardflow.solvers.empties.routes import Routes

_GONE = -1
_BELOW_ZERO = -1e-5
"""A lost route is held here. At 0 it could stay in the basis, and leave a hole when dropped."""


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

    def basis_for(self, network: Network, deadline: Deadline) -> Basis | None:
        """A basis that fits the limits of another problem. None if too little carries over."""
        timetable, old = network.timetable, self._basis
        legs = np.append(ints(timetable.numbers.get(step, _GONE) for step in self._steps), NO_LEG)
        orders = ints(network.order_numbers.get(order, _GONE) for order in self._orders)
        shifts = np.sort((timetable.departs[legs] - self._departs)[legs != _GONE])
        lots = self._same_lots(network, int(shifts[len(shifts) // 2]) if len(shifts) else 0)

        routes = Routes(lots[old.routes.lot], orders[old.routes.order], legs[old.routes.legs])
        kept = routes.lengths() == old.routes.lengths()
        kept &= (routes.lot != _GONE) & (routes.order != _GONE)
        kept[kept] = network.possible(routes[kept])
        if 4 * np.count_nonzero(old.basic & kept) <= min(len(network.supply), len(network.demand)):
            return None
        supply, demand = np.append(network.supply, 0)[lots], np.append(network.demand, 0)[orders]
        mended = _mended(old, kept, np.append(supply, demand), network.room[legs], deadline)
        return mended and Basis(
            routes[kept],
            network.costs(routes[kept]),
            mended.basic[kept],
            _carried(mended.tight_lots, lots, len(network.supply)),
            _carried(mended.tight_orders, orders, len(network.demand)),
            _carried(mended.tight_legs, legs, timetable.size + 1),
            _carried(mended.busy_legs, legs, timetable.size + 1),
        )

    def _same_lots(self, network: Network, shift: int) -> Ints:
        """For each old lot, a new one of its station and group, ready at the nearest time."""
        unclaimed: defaultdict[tuple[str, str], dict[int, int]] = defaultdict(dict)
        for number, lot in enumerate(network.lots):
            unclaimed[lot.station, lot.group][lot.ready - shift] = number
        same = ints(unclaimed[lot[:2]].pop(lot[2], _GONE) for lot in self._lots)
        for number in np.flatnonzero(same == _GONE).tolist():
            station, group, ready = self._lots[number]
            if by_time := unclaimed[station, group]:
                same[number] = by_time.pop(min((abs(time - ready), time) for time in by_time)[1])
        return same


def _mended(old: Basis, kept: Flags, wagons: Ints, room: Ints, deadline: Deadline) -> Basis | None:
    """The old programme, solved with the new limits and with the lost routes shut.

    With its costs unchanged, that takes the dual simplex a few pivots. Dropping the lost routes
    from the basis outright would take about as many as starting anew.
    """
    lots, busy = len(old.tight_lots), old.busy_legs
    leg_rows = np.where(busy, len(wagons) + np.cumsum(busy) - 1, NO_ROW)
    programme = Programme(0)
    programme.add_rows(np.append(wagons, room[busy]))
    rows = np.column_stack([old.routes.lot, lots + old.routes.order, leg_rows[old.routes.legs]])
    programme.add_columns(old.costs, np.full(len(kept), np.inf), rows)
    lost = np.flatnonzero(~kept)
    held_at = np.where(old.basic[lost], _BELOW_ZERO, 0.0)
    programme.limit_columns(lost, held_at, held_at)
    tight = np.concatenate([old.tight_lots, old.tight_orders, old.tight_legs[busy]])
    programme.start_from(old.basic, ~tight, np.zeros(len(kept), bool))
    if programme.solve(deadline, primal=False) is None:
        return None
    basic, slack = programme.basis()
    tight = np.append(~slack, False)
    return replace(
        old,
        basic=basic,
        tight_lots=tight[:lots],
        tight_orders=tight[lots : len(wagons)],
        tight_legs=tight[leg_rows],
    )


def _carried(flags: Flags, numbers: Ints, size: int) -> Flags:
    carried = np.zeros(size, bool)
    carried[numbers[flags & (numbers != _GONE)]] = True
    return carried
