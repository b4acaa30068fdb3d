"""The way in: solve a problem by either method, and check the plan."""

from dataclasses import dataclass

from yardflow.schemas.distribution import Method, Plan, Problem
from yardflow.solvers.empties import paper
from yardflow.solvers.empties.check import check_plan
from yardflow.solvers.empties.network import Network
from yardflow.solvers.empties.plans import write_plan
from yardflow.solvers.empties.routes import Moves
from yardflow.solvers.empties.warm import WarmStart


@dataclass(frozen=True)
class Solution:
    plan: Plan
    warm: WarmStart | None


def solve(
    problem: Problem,
    *,
    method: Method = "best",
    gap: float = 0.001,
    time_limit: float = 60,
    warm: WarmStart | None = None,
) -> Solution:
    network = Network(problem)
    *_, moves = Moves.none(), *paper.rounds(network, Moves.none())
    plan = write_plan(network, moves, "paper", None)
    check_plan(problem, plan)
    return Solution(plan, None)
