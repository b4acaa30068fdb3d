"""Train length and headway, by the bilevel model of the train-set paper."""

from yardflow.solvers.trainset.solve import solve_trainset

__all__ = ["solve_trainset"]
