"""Where to send empty wagons. Start reading at `solving.py`."""

from yardflow.solvers.empties.advice import advise
from yardflow.solvers.empties.causes import explain
from yardflow.solvers.empties.check import BrokenPlanError, check_plan
from yardflow.solvers.empties.solving import Solution, solve
from yardflow.solvers.empties.warm import WarmStart

__all__ = ["BrokenPlanError", "Solution", "WarmStart", "advise", "check_plan", "explain", "solve"]
