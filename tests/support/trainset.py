"""Train-set studies for tests, and a brute force that shares no code with the solver."""

import itertools
import tomllib
from fractions import Fraction

from tests.support.events import EXAMPLES
from yardflow.schemas.trainset import TrainsetStudy

STATION_A = EXAMPLES / "station-a.toml"


def study(*stations, limits=None, **settings):
    """Station A's study with some settings changed. Each station is its changes from A."""
    data = tomllib.loads(STATION_A.read_text()) | settings
    data["limits"] |= limits or {}
    if stations:
        (a,) = data["stations"]
        data["stations"] = [a | {"id": f"S{n}"} | changes for n, changes in enumerate(stations)]
    return TrainsetStudy.model_validate(data)


def decimal(figure):
    return Fraction(str(figure))


def cheapest_headways(station, wagons):
    """The least and the greatest headway that cost the station least, or None if it has none."""
    slowest, fastest = decimal(station.min_wagons_per_hour), decimal(station.max_wagons_per_hour)
    handling = decimal(station.min_handling_hours)
    # A linear cost is least where some constraint is tight.
    costs = {
        hours: -decimal(station.length_weight) * wagons - decimal(station.headway_weight) * hours
        for hours in (wagons / slowest, wagons / fastest, handling)
        if hours >= handling and slowest * hours <= wagons <= fastest * hours
    }
    best = [hours for hours, cost in costs.items() if cost == min(costs.values())]
    return (min(best), max(best)) if best else None


def weighted_mean(study, figures):
    weights = [decimal(station.weight) for station in study.stations]
    return sum(w * figure for w, figure in zip(weights, figures, strict=True)) / sum(weights)


def brute_force(study):
    """(throughput, mean length) of each allowed choice of lengths up to `limits.wagons`."""
    lengths = range(1, study.limits.wagons + 1)
    choices = [
        [(wagons, *hours) for wagons in lengths if (hours := cheapest_headways(station, wagons))]
        for station in study.stations
    ]
    safe_hours = decimal(study.min_headway_hours)
    outcomes = {}
    for choice in itertools.product(*choices):
        wagons, least_hours, most_hours = zip(*choice, strict=True)
        if weighted_mean(study, most_hours) >= safe_hours:
            hours = max(weighted_mean(study, least_hours), safe_hours)
            length = weighted_mean(study, wagons)
            outcomes[wagons] = (decimal(study.period_hours) * length / hours, length)
    return outcomes
