"""One solve of the live plan. This runs off the event loop, on a copy of what it needs."""

import math
import pickle
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from yardflow.messages import word
from yardflow.planning.empties.assignments import Assignment
from yardflow.planning.empties.connecting import Missing, connect
from yardflow.planning.empties.decisions import Rejection, digest_of
from yardflow.planning.empties.move_check import Batch
from yardflow.planning.empties.problem import Needs, ProblemBuilder, Proposal
from yardflow.planning.empties.timetable import Hop
from yardflow.planning.empties.urgency import order_costs
from yardflow.schemas import distribution as solver
from yardflow.schemas.sentence import Sentence
from yardflow.solvers.empties import advise
from yardflow.solvers.empties.causes import explain_network
from yardflow.solvers.empties.deadline import Deadline
from yardflow.solvers.empties.network import Network
from yardflow.solvers.empties.solving import solve_network

# A plan is proven to cost at most this share more than the least possible.
_GAP = 0.001

_Share = tuple[Batch, Proposal | None, int]
"""So many wagons of a batch, and the move that they have."""


class Cause(NamedTuple):
    """Why something is left undone: a name for programs, and a sentence with its English text."""

    name: str
    text: str
    sentence: Sentence

    @classmethod
    def of(cls, name: str, sentence: Sentence) -> "Cause":
        """Return the cause with this name and sentence."""
        return cls(name, word(sentence), sentence)


@dataclass(frozen=True)
class Task:
    """All that one solve needs. `warm` is the solver's warm start, which the loop never opens."""

    builder: ProblemBuilder
    batches: Sequence[Batch]
    needs: Needs
    return_order: str | None
    rejection: Rejection | None
    warm: bytes | None
    advice_seconds: float = 0


@dataclass
class Outcome:
    """What one solve found.

    Attributes:
        changes: The new move of each wagon whose move changes, or None if it loses it.
        short: For each order left short, by how many wagons and why.
        standing: Why each wagon that the solver was shown has no move.
        withheld: The best moves are those that a supervisor has rejected, so they are left out.
        cut_short: Time ran out before the gap was proven.
    """

    changes: dict[str, Assignment | None] = field(default_factory=dict)
    cost: int = 0
    lower_bound: int | None = None
    short: dict[str, tuple[int, Cause]] = field(default_factory=dict)
    standing: dict[str, Cause] = field(default_factory=dict)
    advice: list[Sentence] = field(default_factory=list)
    missing: list[Missing] = field(default_factory=list)
    withheld: bool = False
    cut_short: bool = False
    warm: bytes | None = None


def solve_task(task: Task) -> Outcome:
    """Keep the pinned moves, plan the other wagons, and say why any are left over."""
    return Solve(task).run()


class Solve:
    """The steps of one solve. `moves` holds each wagon's move so far, pinned ones included."""

    def __init__(self, task: Task) -> None:
        self.moves = _moves_of(each for each in task.batches if each.is_pinned)
        self._task = task
        self._outcome = Outcome(warm=task.warm)
        self._unpinned = short = self.short()
        """What the orders want beyond the pinned moves."""
        builder = task.builder
        orders = [short.get(order.id, (order, 0)) for order, _ in task.needs.values()]
        self._costs = order_costs(orders, builder.minute, builder.settings)

    def run(self) -> Outcome:
        """Solve, and return what differs from the moves that the wagons had."""
        task, outcome = self._task, self._outcome
        gap = self._serve_orders()
        cost = self._cost(self._shares())
        if task.builder.settings.method == "best" and gap is not None:
            outcome.lower_bound = max(0, math.floor(round(cost - gap, 6)))
        if task.return_order:
            self._connect(task.return_order)
        if task.rejection and self._is_rejected(task.rejection):
            self.moves = _moves_of(task.batches)
            outcome.withheld, outcome.advice, cost = True, [], self._cost(self._shares())
        outcome.cost = round(cost)
        for batch in task.batches:
            had = batch.proposal
            for number in batch.numbers:
                if (new := self.moves.get(number)) != had:
                    outcome.changes[number] = batch.assignment(*new) if new else None
        return outcome

    def short(self) -> Needs:
        """Return the orders that `moves` leaves short."""
        return self._short(Counter(order for order, _ in self.moves.values()))

    def _short(self, served: Counter[str]) -> Needs:
        return {
            order_id: (order, need - served[order_id])
            for order_id, (order, need) in self._task.needs.items()
            if need > served[order_id]
        }

    def _shares(self) -> list[_Share]:
        return [
            (batch, move, len(list(alike)))
            for batch in self._task.batches
            for move, alike in groupby(map(self.moves.get, batch.numbers))
        ]

    def _serve_orders(self) -> float | None:
        """Add moves for the wagons that are not pinned. Returns the proven gap, if there is one."""
        task, outcome, short = self._task, self._outcome, self._unpinned
        builder, settings = task.builder, task.builder.settings
        wanted = {group for order, _ in short.values() for group in order.accepts}
        free = [
            batch
            for batch in task.batches
            if not batch.is_pinned and batch.wagon.terms.group in wanted
        ]
        if not free:
            return 0
        problem, lots = builder.build(free, short, self._taken(), self._costs)
        deadline, network = Deadline(settings.time_limit_seconds), Network(problem)
        warm = pickle.loads(task.warm) if task.warm else None
        solution = solve_network(network, settings.method, self._gap(), deadline, warm)
        plan = solution.plan
        outcome.warm, outcome.cut_short = pickle.dumps(solution.warm), solution.cut_short
        moves, left = lots.name(plan)
        self.moves |= moves
        self._explain(explain_network(network, plan), left)
        if task.advice_seconds:
            advice = advise(problem, plan, time_limit=task.advice_seconds, warm=solution.warm)
            outcome.advice = [each.sentence for each in advice]
        return None if plan.lower_bound is None else plan.cost - plan.lower_bound

    def _gap(self) -> float:
        """The solver's cost includes the priorities, so it must prove a smaller share of that."""
        current = [(batch, batch.proposal, len(batch.numbers)) for batch in self._task.batches]
        short = self._short(_served(current))
        priorities = sum(self._costs[order].priority * n for order, (_, n) in short.items())
        cost = max(1, self._cost(current)) if priorities else 1
        return _GAP * cost / (cost + priorities)

    def _explain(self, explanation: solver.Explanation, left: Mapping[str, list[str]]) -> None:
        for order in explanation.short_orders:
            self._outcome.short[order.id] = order.wagons, Cause.of(order.cause, order.sentence)
        for lot in explanation.standing_lots:
            self._outcome.standing |= dict.fromkeys(left[lot.id], Cause.of(lot.cause, lot.sentence))

    def _connect(self, return_order: str) -> None:
        standing = [
            batch._replace(numbers=numbers)
            for batch in self._task.batches
            if (numbers := tuple(number for number in batch.numbers if number not in self.moves))
        ]
        returns, self._outcome.missing, cut_short = connect(
            self._task.builder, return_order, standing, self.short(), self._taken()
        )
        self._outcome.cut_short |= cut_short
        self.moves |= returns

    def _is_rejected(self, rejection: Rejection) -> bool:
        proposed = (
            (move[0], batch.place.aboard + move[1])
            for batch in self._task.batches
            for number in batch.numbers
            if batch.move is None and (move := self.moves.get(number))
        )
        return rejection.nothing_has_changed or rejection.moves == digest_of(proposed)

    def _taken(self) -> Counter[Hop]:
        taken = Counter(hop for _, route in self.moves.values() for hop in route)
        for batch in self._task.batches:
            for hop in batch.place.aboard:
                taken[hop] += len(batch.numbers)
        return taken

    def _cost(self, shares: list[_Share]) -> float:
        """A plan's cost. A returning wagon counts as standing, and a brought one not at all."""
        task, short = self._task, self._short(_served(shares))
        cost = sum(self._costs[order].shortage * n for order, (_, n) in short.items())
        for batch, move, wagons in shares:
            ready = batch.place.ready
            if move is None or move[0] == task.return_order:
                cost += wagons * max(0, task.builder.end - ready)
            elif not (batch.move and batch.move.brought and move == batch.proposal):
                arrives = move[1][-1].arrives if move[1] else ready
                extra = task.needs[move[0]][0].accepts[batch.wagon.terms.group or ""]
                late = self._costs[move[0]].of_arrival(arrives)
                cost += wagons * (max(0, arrives - ready) + extra + late)
        return cost


def _served(shares: list[_Share]) -> Counter[str]:
    served: Counter[str] = Counter()
    for _, move, wagons in shares:
        if move:
            served[move[0]] = served.get(move[0], 0) + wagons
    return served


def _moves_of(batches: Iterable[Batch]) -> dict[str, Proposal]:
    return {n: move for batch in batches if (move := batch.proposal) for n in batch.numbers}
