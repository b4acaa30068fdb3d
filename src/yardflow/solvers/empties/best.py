"""The method `best`: a plan that is provably near the optimum, and never worse than the paper's."""

import math
from dataclasses import dataclass

from yardflow.solvers.empties.deadline import Deadline
from yardflow.solvers.empties.master import Basis
from yardflow.solvers.empties.network import Network
from yardflow.solvers.empties.objective import Objective
from yardflow.solvers.empties.paper import GRACE_SECONDS, PaperMethod
from yardflow.solvers.empties.pricing import bound_at
from yardflow.solvers.empties.routes import Moves
from yardflow.solvers.empties.scouting import MOST_PAIRS, scout
from yardflow.solvers.empties.search import Search
from yardflow.solvers.empties.steadiness import kept_moves, undo_idle_changes


@dataclass(frozen=True)
class Outcome:
    moves: Moves
    bound: float
    basis: Basis | None
    cut_short: bool


def find_best(network: Network, gap: float, deadline: Deadline, basis: Basis | None) -> Outcome:
    """Bounds the contract's cost first. With current moves, a second search weighs changes too."""
    paper, patience = PaperMethod(network, Moves.none()), deadline.moved(GRACE_SECONDS)
    is_revision = basis is not None
    if not is_revision:
        paper.finish(patience)
    # Rounding and writing out a plan take about as long as all up to here, so leave time for them.
    deadline = deadline.moved(-deadline.spent())

    plain = Search(Objective(network, steady=False), gap, deadline)
    if basis is None:
        plain.offer(paper.moves)
        plain.raise_bound(_transport_bound(network, paper))
        plain.master.add_plan(paper.moves)
        if not plain.is_over() and len(network.pairs.lot) <= MOST_PAIRS:
            plain.master.seed(*scout(network, paper.moves, deadline))
    else:
        plain.master.start_from(basis)
    if not plain.is_over():
        plain.generate_routes(primal=is_revision)
    if plain.relaxation and not deadline.passed():
        basis = plain.master.basis()

    steady = Objective(network, steady=True)
    search = _search_steadily(steady, gap, plain, basis) if steady.most_penalty else plain
    search.find_whole_wagons(quickly=is_revision)

    while not paper.finished and _least_cost(paper, plain) < search.cost and not patience.passed():
        paper.next_round()
    if paper.finished or patience.passed():
        search.offer(paper.moves)
    plain.raise_bound(search.bound - steady.most_penalty)
    if paper.most_saved or paper.finished:
        plain.raise_bound(_transport_bound(network, paper))
    moves = search.moves
    if steady.most_penalty:
        moves = undo_idle_changes(steady, moves, kept_moves(steady))
    return Outcome(moves, plain.bound, basis, deadline.passed() and not search.is_proven())


def _search_steadily(steady: Objective, gap: float, plain: Search, basis: Basis | None) -> Search:
    search = Search(steady, gap, plain.deadline)
    search.offer_filled(kept_moves(steady))
    search.raise_bound(bound_at(steady, plain.priced.prices).value if plain.priced else plain.bound)
    if search.is_over():
        return search  # Keeping the current moves is proven near enough.
    if basis is None:
        search.master.add_plan(plain.moves)
    else:
        search.master.start_from(basis)
    search.generate_routes()
    return search


def _transport_bound(network: Network, paper: PaperMethod) -> float:
    margin = 1e-13 * (abs(network.cost_of_no_moves) + paper.most_saved)
    return network.cost_of_no_moves - paper.most_saved - margin


def _least_cost(paper: PaperMethod, plain: Search) -> float:
    """What the paper's plan must cost in the end, since it never takes a move back."""
    if plain.priced is None:
        return -math.inf
    routes = paper.moves.routes
    reduced = plain.objective.network.costs(routes) + plain.priced.prices.of(routes)
    return max(plain.bound, plain.priced.value + float(reduced @ paper.moves.wagons))
