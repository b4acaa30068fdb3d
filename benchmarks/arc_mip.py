"""The baseline for empty-wagon plans: one flow for each group on the time-expanded network.

It shares no code with the solver, so the tests also use it as the exact answer. It knows nothing
of `aboard` and `current`.
"""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass, field

import highspy
import numpy as np
from ortools.linear_solver import pywraplp

from yardflow.schemas.distribution import Leg, Lot, Order, Problem


@dataclass
class ArcModel:
    """Minimise `constant` plus the arcs' costs, in whole wagons."""

    constant: float = 0
    bounds: list[tuple[float, float]] = field(default_factory=list)
    arcs: list[tuple[float, dict[int, int]]] = field(default_factory=list)

    def row(self, least: float, most: float) -> int:
        self.bounds.append((least, most))
        return len(self.bounds) - 1


@dataclass(frozen=True)
class ArcResult:
    cost: float | None
    proven: bool


def build(problem: Problem) -> ArcModel:
    model = ArcModel()
    legs = {
        (train.id, position): leg
        for train in problem.trains
        for position, leg in enumerate(train.legs)
        if leg.arrives <= problem.horizon and leg.capacity
    }
    room = {step: model.row(0, leg.capacity) for step, leg in legs.items()}
    orders = [(order, model.row(0, order.wagons)) for order in problem.demand]
    model.constant = sum(order.wagons * order.shortage_cost for order in problem.demand)
    groups = defaultdict(list)
    for lot in problem.supply:
        model.constant += lot.wagons * max(problem.horizon - lot.ready, 0)
        if lot.ready <= problem.horizon:
            groups[lot.group].append(lot)
    for group, lots in groups.items():
        accepting = [(order, row) for order, row in orders if group in order.accepts]
        _GroupFlow(model, problem, legs, group, accepting).add(lots, room)
    return model


class _GroupFlow:
    """A node for each minute at which a train leaves a station, and one at the end of each leg."""

    def __init__(
        self,
        model: ArcModel,
        problem: Problem,
        legs: dict[tuple[str, int], Leg],
        group: str,
        orders: list[tuple[Order, int]],
    ) -> None:
        self.model, self.horizon, self.legs, self.group = model, problem.horizon, legs, group
        self.waits = {station.id: station.minutes_to_board for station in problem.stations}
        self.orders = defaultdict(list)
        for order, row in orders:
            self.orders[order.station].append((order, row))
        self.minutes: dict[str, list[int]] = defaultdict(list)
        self.platforms = {}
        for station, minute in sorted({(leg.origin, leg.departs) for leg in legs.values()}):
            self.platforms[station, minute] = node = model.row(0, 0)
            if earlier := self.minutes[station]:
                model.arcs.append((0, {self.platforms[station, earlier[-1]]: -1, node: 1}))
            earlier.append(minute)

    def add(self, lots: list[Lot], room: dict[tuple[str, int], int]) -> None:
        for lot in lots:
            self._get_off(self.model.row(-lot.wagons, 0), lot.station, lot.ready)
        ends = {step: self.model.row(0, 0) for step in self.legs}
        for (train, position), leg in self.legs.items():
            rides = {ends[train, position]: 1, room[train, position]: 1}
            self.model.arcs.append((0, {self.platforms[leg.origin, leg.departs]: -1, **rides}))
            if (train, position - 1) in ends:
                self.model.arcs.append((0, {ends[train, position - 1]: -1, **rides}))
            self._get_off(ends[train, position], leg.to, leg.arrives)

    def _get_off(self, node: int, station: str, minute: int) -> None:
        minutes = self.minutes[station]
        first = bisect_left(minutes, minute + self.waits[station])
        if first < len(minutes):
            self.model.arcs.append((0, {node: -1, self.platforms[station, minutes[first]]: 1}))
        for order, row in self.orders[station]:
            late = 0 if order.due is None else max(minute - order.due, 0) * order.late_cost
            saved = self.horizon - minute + order.shortage_cost
            self.model.arcs.append((order.accepts[self.group] + late - saved, {node: -1, row: 1}))


def on_highs(model: ArcModel, gap: float, seconds: float) -> ArcResult:
    if not model.arcs:
        return ArcResult(model.constant, proven=True)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", gap)
    highs.setOptionValue("time_limit", float(seconds))
    least, most = np.array(model.bounds, float).T.copy()
    none = np.zeros(0, np.int32)
    highs.addRows(len(least), least, most, 0, none, none, np.zeros(0))
    count = len(model.arcs)
    sizes = np.array([len(entries) for _, entries in model.arcs])
    highs.addCols(
        count,
        np.array([cost for cost, _ in model.arcs], float),
        np.zeros(count),
        np.full(count, np.inf),
        sizes.sum(),
        (sizes.cumsum() - sizes).astype(np.int32),
        np.array([row for _, entries in model.arcs for row in entries], np.int32),
        np.array([sign for _, entries in model.arcs for sign in entries.values()], float),
    )
    highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8))
    highs.changeObjectiveOffset(model.constant)
    highs.run()
    cost = highs.getObjectiveValue() if highs.getSolution().value_valid else None
    return ArcResult(cost, highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)


def on_ortools(model: ArcModel, gap: float, seconds: float, engine: str) -> ArcResult:
    """`engine` is SCIP, CBC or CP_SAT."""
    solver = pywraplp.Solver.CreateSolver(engine)
    rows = [solver.Constraint(least, most) for least, most in model.bounds]
    objective = solver.Objective()
    objective.SetOffset(model.constant)
    wagons = -sum(least for least, _ in model.bounds)
    for cost, entries in model.arcs:
        arc = solver.IntVar(0, wagons, "")
        objective.SetCoefficient(arc, cost)
        for row, sign in entries.items():
            rows[row].SetCoefficient(arc, sign)
    settings = pywraplp.MPSolverParameters()
    settings.SetDoubleParam(settings.RELATIVE_MIP_GAP, gap)
    solver.SetTimeLimit(round(seconds * 1000))
    status = solver.Solve(settings)
    found = status in (solver.OPTIMAL, solver.FEASIBLE)
    return ArcResult(objective.Value() if found else None, status == solver.OPTIMAL)
