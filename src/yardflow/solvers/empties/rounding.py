"""From split wagons to whole ones."""

import numpy as np

from yardflow.solvers.empties.arrays import Floats, Ints, totals
from yardflow.solvers.empties.deadline import Deadline
from yardflow.solvers.empties.master import Master, Optimum
from yardflow.solvers.empties.network import Network
from yardflow.solvers.empties.relaxation import Relaxation
from yardflow.solvers.empties.routes import Moves
from yardflow.solvers.empties.stock import Stock

_ALMOST = 1e-6
_NEARLY_WHOLE = 0.05
# Measured on crowded problems. They change the speed, never the proof.
_SHARE = 0.4
"""Of the split routes, how many a step of the dive tries to round up."""
_DISCOUNT = 60
"""The first discount, as a multiple of each split route's share of the gap."""
_FEW_TAKEN = 0.3
"""The discount doubles after a step that rounds up less than this share of its routes."""


def round_off(network: Network, relaxation: Relaxation) -> Moves:
    """Return the moves with every route rounded down, then up where that fits."""
    wagons, split = _whole_and_split(relaxation.wagons)
    stock = Stock(network, Moves.none())
    wagons = stock.load(relaxation.routes, wagons)
    wagons[split] += stock.load(relaxation.routes[split], np.ones_like(split))
    return Moves.used(relaxation.routes, wagons)


def hold_whole_routes(master: Master, guess: Relaxation) -> None:
    """Keep the wagons of each route on which a guess has nearly a whole number of them.

    The routes that this leaves no wagon, order or room for are shut, so the master shrinks.
    """
    whole = np.round(guess.wagons)
    whole[abs(guess.wagons - whole) > _NEARLY_WHOLE] = 0
    stock = Stock(master.network, Moves.none())
    held = stock.load(guess.routes, whole.astype(np.int64)).astype(np.float64)
    left = np.concatenate([stock.supply, stock.demand, stock.room])
    limit, route = master.network.entries(guess.routes)
    is_shut = totals(route, left[limit] == 0, len(held)) > 0
    master.limit(held, np.where(is_shut, held, master.most))


def dive(master: Master, optimum: Optimum, tolerance: float, deadline: Deadline) -> Optimum:
    """Round some routes up, let the others adjust, and repeat until no wagon is split.

    A route is not forced up, since a few in a hundred would then cost an order its wagon. It is
    offered a discount, and held if the optimum takes it. The master's limits are restored.

    Args:
        master: The programme of which `optimum` is the optimum.
        optimum: Where to start.
        tolerance: How much rounding may add to the cost.
        deadline: When to return the wagons as they are.
    """
    first_limits, least = (master.least, master.most), master.least.copy()
    split = _whole_and_split(optimum.wagons)[1]
    discount = max(_DISCOUNT * tolerance / max(len(split), 1), 1)
    while len(split):
        chosen = split[: 1 + int(len(split) * _SHARE)]
        up_to, fraction = np.ceil(optimum.wagons[chosen]), optimum.wagons[chosen] % 1
        adjusted = master.solve_with_discounts(chosen, up_to, discount * fraction, deadline)
        if adjusted is None:
            break
        optimum, taken = adjusted, adjusted.wagons[chosen] > up_to - _ALMOST
        if not taken.any() and discount > master.most_saved:
            break
        least[chosen[taken]] = up_to[taken]
        master.limit(least, master.most)
        discount *= 2 if taken.mean() < _FEW_TAKEN else 1
        split = _whole_and_split(optimum.wagons)[1]
    master.limit(*first_limits)
    return optimum


def _whole_and_split(wagons: Floats) -> tuple[Ints, Ints]:
    """The whole wagons on each route, and the routes with a fraction more, the largest first."""
    whole = np.floor(wagons + _ALMOST)
    fraction = wagons - whole
    split = np.flatnonzero(fraction > _ALMOST)
    return whole.astype(np.int64), split[np.argsort(-fraction[split], kind="stable")]
