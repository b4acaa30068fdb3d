"""Route generation for one objective: the best plan so far, and the bound that closes in on it."""

import math

from yardflow.solvers.empties.deadline import Deadline
from yardflow.solvers.empties.exact import solve_exactly
from yardflow.solvers.empties.master import Master, Relaxation
from yardflow.solvers.empties.objective import Objective
from yardflow.solvers.empties.paper import PaperMethod
from yardflow.solvers.empties.pricing import Bound, Pricing
from yardflow.solvers.empties.rounding import dive, round_off
from yardflow.solvers.empties.routes import Moves, Routes

_LEFT_TO_THE_BOUND = 0.3
"""The share of the gap at which route generation stops. Rounding may use the rest."""
_MANY_ROUTES = 1_000
"""With more new routes than this, the dual simplex is quicker than the primal."""
_MOST_ROUTES = 6_000
"""A smaller master keeps all its routes, which halves the work of the next warm start."""
_ROUTES_A_ROW = 2.0, 1.5
"""Past the first number of routes for each lot and order, a large master is cut to the second."""
_NO_GAP = 1e-6


class Search:
    def __init__(self, objective: Objective, gap: float, deadline: Deadline) -> None:
        self.objective, self._gap, self.deadline = objective, gap, deadline
        self.master = Master(objective)
        self.moves, self.cost = Moves.none(), objective.constant
        self.bound = -math.inf
        self.priced: Bound | None = None
        """The best bound from pricing, with the prices that prove it."""
        self.relaxation: Relaxation | None = None

    def offer(self, moves: Moves) -> None:
        """Takes a plan that is better than the best so far."""
        if (cost := self.objective.of(moves)) < self.cost:
            self.moves, self.cost = moves, cost

    def offer_filled(self, moves: Moves) -> None:
        """Offers a plan, after the paper's method has added what it can."""
        self.offer(PaperMethod(self.objective.network, moves).finish(self.deadline))

    def raise_bound(self, bound: float) -> None:
        if self.objective.is_whole and math.isfinite(bound):
            bound = math.ceil(bound - _NO_GAP)
        self.bound = max(self.bound, bound)

    def is_proven(self) -> bool:
        return self.cost - self.bound <= self._tolerance(self.cost)

    def is_over(self) -> bool:
        return self.is_proven() or self.deadline.passed()

    def generate_routes(
        self, share_of_gap: float = _LEFT_TO_THE_BOUND, *, primal: bool = False
    ) -> None:
        """Solves the master and adds the routes that its prices favour, until the bound is near."""
        extended, cut_at = False, math.inf
        rows = len(self.objective.network.supply) + len(self.objective.network.demand)
        while relaxation := self.master.solve(self.deadline, primal=primal):
            self.relaxation = relaxation
            routes = self._price(relaxation, share_of_gap)
            # A round with no pivot means that the routes' gains are lost in rounding errors.
            if not routes or (extended and not relaxation.pivots):
                return
            most, enough = (int(routes_a_row * rows) for routes_a_row in _ROUTES_A_ROW)
            # Cutting only after progress keeps the same routes from coming and going for ever.
            if len(relaxation.routes) > max(most, _MOST_ROUTES) and relaxation.cost < cut_at - 1:
                self.master.keep_best(enough, relaxation.prices)
                cut_at = relaxation.cost
            self.master.add(routes)
            extended, primal = True, len(routes) < _MANY_ROUTES

    def find_whole_wagons(self, *, quickly: bool) -> None:
        """Tries ever dearer ways from the master's optimum to a plan, until one is good enough.

        A dive is little beside a first solve, but a fifth of a revision, which tries without.
        """
        if quickly and self.relaxation:
            self.offer_filled(round_off(self.objective.network, self.relaxation))
            if self.is_over():
                return
        self._round()
        for attempt in (self._round_with_all_routes, self._branch_on_routes, self._branch_on_arcs):
            if not self.is_over():
                attempt()

    def _price(self, relaxation: Relaxation, share_of_gap: float) -> Routes | None:
        pricing = Pricing(self.objective, relaxation.prices)
        bound = pricing.bound()
        if self.priced is None or bound.value > self.priced.value:
            self.priced = bound
        self.raise_bound(bound.value)
        near = relaxation.cost - self.bound <= share_of_gap * self._tolerance(relaxation.cost)
        return None if near or self.deadline.passed() else pricing.better_routes()

    def _round(self) -> None:
        if relaxation := self.relaxation:
            if not self.deadline.passed():
                relaxation = dive(self.master, relaxation, self.deadline)
            self.offer_filled(round_off(self.objective.network, relaxation))

    def _round_with_all_routes(self) -> None:
        self.generate_routes(share_of_gap=0)
        if not self.is_over():
            self._round()

    def _branch_on_routes(self) -> None:
        self.master.add(self.moves.routes)
        tolerance = self._tolerance(self.cost) / 2
        if moves := self.master.solve_in_whole_wagons(self.deadline, tolerance):
            self.offer_filled(moves)

    def _branch_on_arcs(self) -> None:
        if self.priced:
            ceiling, tolerance = self.cost, 0.9 * self._tolerance(self.cost)
            moves, bound = solve_exactly(
                self.objective, self.priced, ceiling, tolerance, self.deadline
            )
            self.raise_bound(min(bound - _NO_GAP - 1e-12 * abs(bound), ceiling))
            if moves:
                self.offer_filled(moves)

    def _tolerance(self, cost: float) -> float:
        """How far above the bound a cost may be, whichever of the two the gap is a share of."""
        return max(self._gap * min(abs(cost), abs(self.bound)), 10 * _NO_GAP)
