"""The search for one objective: the best plan so far, and the bound that closes in on it."""

import math
from functools import cached_property

import numpy as np

from yardflow.solvers.empties.deadline import Deadline
from yardflow.solvers.empties.exact import solve_exactly
from yardflow.solvers.empties.first_order import FirstOrder
from yardflow.solvers.empties.master import Master, Optimum
from yardflow.solvers.empties.objective import Objective
from yardflow.solvers.empties.paper import PaperMethod
from yardflow.solvers.empties.pricing import Bound, Pricing
from yardflow.solvers.empties.relaxation import Prices, Relaxation
from yardflow.solvers.empties.rounding import dive, hold_whole_routes, round_off
from yardflow.solvers.empties.routes import Moves

SMALL = 150
"""With fewer lots and orders than this, the simplex method alone is quicker."""
_PATIENCE = 12
"""The rounds in which the first-order method must halve its distance, or the simplex takes over."""
_GUESSES = (0.7, True), (0.25, False)
"""For each try at rounding a guess: the share of the gap left to it, and whether to hold routes."""
_LEFT_TO_THE_BOUND = 0.3
"""The share of the gap at which route generation first stops. Rounding may use the rest."""
_MANY_ROUTES = 1_000
"""With more new routes than this, the dual simplex is quicker than the primal."""
_SOME_WAGONS = 0.2
_NO_GAP = 1e-6


class Search:
    """Improves a plan and a lower bound until they are within the gap, or the time is up.

    Args:
        objective: What is minimised.
        pricing: For the objective's network.
        start: A guess at the optimum. Its routes begin with the objective's current moves.
        gap: As a share of the cost.
        deadline: When to stop.
    """

    def __init__(
        self,
        objective: Objective,
        pricing: Pricing,
        start: Relaxation,
        gap: float,
        deadline: Deadline,
    ) -> None:
        self.objective, self.pricing, self.gap, self.deadline = objective, pricing, gap, deadline
        self.relaxation = start
        """The best guess at the optimum with split wagons."""
        self.moves, self.cost = Moves.none(), objective.constant
        self.bound = -math.inf
        self.priced: Bound | None = None
        """The best bound from pricing, with the prices that prove it."""

    def offer(self, moves: Moves) -> None:
        """Take a plan, if it is better than the best so far."""
        if (cost := self.objective.of(moves)) < self.cost:
            self.moves, self.cost = moves, cost

    def offer_filled(self, moves: Moves) -> None:
        """Offer a plan, after the greedy method has added what it can."""
        self.offer(PaperMethod(self.objective.network, moves).finish(self.deadline))

    def raise_bound(self, bound: float) -> None:
        """Take a lower bound, if it is better than the best so far."""
        if self.objective.is_whole and math.isfinite(bound):
            bound = math.ceil(bound - _NO_GAP)
        self.bound = max(self.bound, bound)

    def is_proven(self) -> bool:
        """Return whether the best plan is within the gap of the bound."""
        return self.cost - self.bound <= self._tolerance(self.cost)

    def is_over(self) -> bool:
        """Return whether the gap is proven or the time is up."""
        return self.is_proven() or self.deadline.passed()

    def find_bound(self) -> None:
        """Raise the bound to within the gap of the optimum with split wagons."""
        if not self._approximate(share_of_gap=1):
            self._generate_routes(_LEFT_TO_THE_BOUND)

    def find_plan(self) -> None:
        """Try ever dearer ways to a plan, until one is proven good enough."""
        for share_of_gap, hold in _GUESSES:
            if self.is_over() or not self._approximate(share_of_gap):
                break
            if not self.is_over():
                self._round_guess(hold=hold)
        for share_of_gap in _LEFT_TO_THE_BOUND, 0:
            if not self.is_over() and (optimum := self._generate_routes(share_of_gap)):
                self._round(self._master, optimum)
        for branch in self._branch_on_routes, self._branch_on_arcs:
            if not self.is_over():
                branch()
        if self.priced and not self.is_proven():
            # Time may have run out before any rounding.
            self.offer_filled(round_off(self.objective.network, self.relaxation))

    @cached_property
    def _first_order(self) -> FirstOrder:
        return FirstOrder(self.objective, self.relaxation)

    @cached_property
    def _master(self) -> Master:
        """The guess may be a poor one, so this has only its main routes, and a whole plan's."""
        guess = self.relaxation
        self.offer_filled(round_off(self.objective.network, guess))
        kept = guess.wagons > _SOME_WAGONS
        kept[: len(self.objective.current.wagons)] = True
        routes = guess.routes[kept] + self.moves.routes
        wagons = np.append(np.zeros(np.count_nonzero(kept)), self.moves.wagons.astype(np.float64))
        return Master(self.objective, Relaxation(routes, wagons, guess.prices))

    def _approximate(self, share_of_gap: float) -> bool:
        """Improves the guess by the first-order method. Returns whether it came near the bound."""
        network = self.objective.network
        if len(network.supply) + len(network.demand) < SMALL:
            return False
        method, distances = self._first_order, []
        while True:
            self._price(self.relaxation.prices)
            distances.append(method.distance(self.bound))
            aim = share_of_gap * max(self._tolerance(method.cost), method.precision)
            if self.is_over() or distances[-1] <= aim:
                return True
            # The first distances mean little, since few routes are known by then.
            before = min(distances[_PATIENCE:-_PATIENCE], default=math.inf)
            if not min(distances[-_PATIENCE:]) < before / 2:
                return False
            routes = self.pricing.better_routes(self.objective, self.relaxation)
            self.relaxation = method.improve(routes)

    def _generate_routes(self, share_of_gap: float) -> Optimum | None:
        """Solves the master and adds the routes that its prices favour, until the bound is near."""
        best, primal = None, False
        while optimum := self._master.solve(self.deadline, primal=primal):
            # A round with no pivot means that the routes' gains are lost in rounding errors.
            is_stuck = best is not None and not optimum.pivots
            self.relaxation = best = optimum
            self._price(optimum.prices)
            is_near = optimum.cost - self.bound <= share_of_gap * self._tolerance(optimum.cost)
            if is_stuck or is_near or self.is_over():
                break
            if not (routes := self.pricing.better_routes(self.objective, optimum)):
                break
            self._master.add(routes)
            primal = len(routes) < _MANY_ROUTES
        return best

    def _price(self, prices: Prices) -> None:
        bound = self.pricing.bound(self.objective, prices)
        if self.priced is None or bound.value > self.priced.value:
            self.priced = bound
        self.raise_bound(bound.value)

    def _round_guess(self, *, hold: bool) -> None:
        master = Master(self.objective, self.relaxation, follow=True)
        if hold:
            hold_whole_routes(master, self.relaxation)
        if vertex := master.solve(self.deadline):
            self._round(master, vertex)

    def _round(self, master: Master, optimum: Optimum) -> None:
        if not self.is_over():
            left = self.bound + self._tolerance(optimum.cost) - optimum.cost
            optimum = dive(master, optimum, left, self.deadline)
        self.offer_filled(round_off(self.objective.network, optimum))

    def _branch_on_routes(self) -> None:
        self._master.add(self.moves.routes)
        tolerance = self._tolerance(self.cost) / 2
        if moves := self._master.solve_in_whole_wagons(self.deadline, tolerance):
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
        return max(self.gap * min(abs(cost), abs(self.bound)), 10 * _NO_GAP)
