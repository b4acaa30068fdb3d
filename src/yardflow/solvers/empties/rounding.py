"""From the master's split wagons to whole ones."""

import numpy as np

from yardflow.solvers.empties.arrays import Floats, Ints
from yardflow.solvers.empties.deadline import Deadline
from yardflow.solvers.empties.master import Master, Relaxation
from yardflow.solvers.empties.network import Network
from yardflow.solvers.empties.routes import Moves
from yardflow.solvers.empties.stock import Stock

_ALMOST = 1e-6
_FIRST_SHARE = 0.2
"""Of the split routes, how many a step of the dive rounds up."""
_DEAR_STEP = 0.0001
"""As a share of the plan's cost."""


def round_off(network: Network, relaxation: Relaxation) -> Moves:
    """Rounds every route down, then up where that fits, the largest fractions first."""
    wagons, split = _whole_and_split(relaxation.wagons)
    stock = Stock(network, Moves.used(relaxation.routes, wagons))
    wagons[split] += stock.load(relaxation.routes[split], np.ones_like(split))
    return Moves.used(relaxation.routes, wagons)


def dive(master: Master, relaxation: Relaxation, deadline: Deadline) -> Relaxation:
    """Rounds some routes up, lets the others adjust, and repeats until no wagon is split.

    A step that costs too much is taken back and tried with fewer routes. A single route that is
    dear to round up is rounded down.
    """
    routes = master.routes
    least, most = np.zeros(len(routes)), np.full(len(routes), np.inf)
    allowance = _DEAR_STEP * abs(relaxation.cost)
    share = _FIRST_SHARE
    while len(split := _whole_and_split(relaxation.wagons)[1]):
        chosen = split[: 1 + int(len(split) * share)]
        before, wanted = least[chosen], np.ceil(relaxation.wagons[chosen])
        stock = Stock(master.network, Moves.used(routes, least.astype(np.int64)))
        least[chosen] += stock.load(routes[chosen], (wanted - before).astype(np.int64))
        master.limit(chosen, least[chosen], most[chosen])
        adjusted = master.solve(deadline, primal=False)
        stuck = (least[chosen] < wanted).all()
        if adjusted and (stuck or adjusted.cost > relaxation.cost + allowance):
            least[chosen] = before
            if len(chosen) == 1:
                most[chosen] = wanted - 1
            master.limit(chosen, before, most[chosen])
            if len(chosen) > 1:
                share /= 4
                continue
            adjusted = master.solve(deadline, primal=False)
        if adjusted is None:
            break
        relaxation, share = adjusted, min(2 * share, _FIRST_SHARE)
    master.limit(np.arange(len(routes)), np.zeros_like(least), np.full_like(most, np.inf))
    return relaxation


def _whole_and_split(wagons: Floats) -> tuple[Ints, Ints]:
    """The whole wagons on each route, and the routes with a fraction more, the largest first."""
    whole = np.floor(wagons + _ALMOST)
    fraction = wagons - whole
    split = np.flatnonzero(fraction > _ALMOST)
    return whole.astype(np.int64), split[np.argsort(-fraction[split], kind="stable")]
