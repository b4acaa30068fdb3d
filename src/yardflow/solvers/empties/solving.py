"""The way in: solve a problem by either method, and check the plan."""

import logging
from dataclasses import dataclass

from yardflow.schemas.distribution import Method, Plan, Problem
from yardflow.schemas.errors import InputError, quote, unknown
from yardflow.solvers.empties.best import find_best
from yardflow.solvers.empties.check import check_plan
from yardflow.solvers.empties.deadline import Deadline
from yardflow.solvers.empties.network import Network
from yardflow.solvers.empties.paper import GRACE_SECONDS, PaperMethod
from yardflow.solvers.empties.plans import write_plan
from yardflow.solvers.empties.routes import Moves
from yardflow.solvers.empties.warm import WarmStart

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Solution:
    """What `solve` returns: the plan, and what the next solve should know."""

    plan: Plan
    warm: WarmStart | None
    """Speeds up the solve of a similar problem."""
    cut_short: bool = False
    """The time limit ended the search before the gap was proven."""


def solve(
    problem: Problem,
    *,
    method: Method = "best",
    gap: float = 0.001,
    time_limit: float = 60,
    warm: WarmStart | None = None,
) -> Solution:
    """Return a plan for the problem, which has passed `check_plan`.

    Args:
        problem: The wagons, orders and trains.
        method: `best` searches until the gap is proven. `paper` is the greedy method of the
            empty-wagon paper. It also stands in if `best` fails, and the plan's `method` says so.
        gap: How far the cost may be above the lower bound, as a share of it: 0.001 is 0.1%.
        time_limit: Seconds after which the best plan so far is returned.
        warm: From the solution of a similar problem. It makes the solve quicker.

    Raises:
        InputError: The method, the gap or the time limit is out of range.
    """
    if method not in ("best", "paper"):
        raise InputError(f"method: {unknown('method', str(method), ('best', 'paper'))}")
    if not 0 <= gap <= 1:
        raise InputError(f"gap: should be from 0 to 1 (got {quote(gap)})")
    if not time_limit >= 0:
        raise InputError(f"time limit: should be 0 seconds or more (got {quote(time_limit)})")
    deadline = Deadline(time_limit)
    return solve_network(Network(problem), method, gap, deadline, warm)


def solve_network(
    network: Network, method: Method, gap: float, deadline: Deadline, warm: WarmStart | None
) -> Solution:
    """Solve as `solve` does, for a caller that has more use for the problem's arrays."""
    if method == "best":
        try:
            return _solve_best(network, gap, deadline, warm)
        except Exception:
            _log.exception("The search for the best plan failed. Using the paper's method.")
    moves = PaperMethod(network, Moves.none()).finish(deadline.moved(GRACE_SECONDS))
    plan = write_plan(network, moves, "paper", None)
    check_plan(network.problem, plan)
    return Solution(plan, None)


def _solve_best(
    network: Network, gap: float, deadline: Deadline, warm: WarmStart | None
) -> Solution:
    outcome = find_best(network, gap, deadline, warm.start_for(network) if warm else None)
    plan = write_plan(network, outcome.moves, "best", outcome.bound)
    check_plan(network.problem, plan)
    return Solution(plan, WarmStart.of(network, outcome.relaxation), outcome.cut_short)
