"""The worker's Prometheus metrics. `docs/monitoring.md` lists them.

Every label's values come from the site files or from a fixed list, never from an event. Gauges are
read from the planners at each scrape, so a site's series vanish from a worker that loses it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import get_args

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
)
from prometheus_client.registry import Collector

from yardflow.schemas.alert import Severity
from yardflow.schemas.events import EVENT_MODELS
from yardflow.schemas.topics import INPUT_TOPICS
from yardflow.stream.planner.planner import Planner
from yardflow.stream.web.host import Host

_OUTPUT_TYPES = ("formation_plan", "empty_plan", "alert")
_SOLVE_BUCKETS_SECONDS = (0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0)

# Each of these also has the label `site`.
_SITE_GAUGES = {
    "n1_wagons": ("N1: wagons that can go from the pickup tracks.", "direction"),
    "n2_wagons": ("N2: wagons that can go from the district tracks.", "direction"),
    "norm_wagons": ("Wagons in a full train of each kind.", "direction", "train"),
    "track_wagons": ("Wagons standing on a track.", "station", "track"),
    "station_wagons": ("Wagons at a station, on a track or not.", "station"),
    "undistributed_wagons": ("Free empty wagons with no move.",),
    "moving_wagons": ("Empty wagons with a move in the standing plan.",),
    "unmet_orders": ("Orders that the standing plan leaves short.",),
    "unmet_wagons": ("Wagons by which those orders are short.",),
    "standing_alerts": ("Alerts raised and not yet cleared.", "severity"),
}

_Reading = tuple[str, tuple[str, ...], float]


class _Solves:
    def __init__(self) -> None:
        self.within = dict.fromkeys(_SOLVE_BUCKETS_SECONDS, 0)
        self.count = 0
        self.seconds = 0.0
        self.failures = 0


class Metrics(Collector):
    """Counts are plain integers with no lock: the worker and its scrapes share one thread."""

    def __init__(self, host: Host) -> None:
        self._host = host
        self._messages: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._solves: defaultdict[str, _Solves] = defaultdict(_Solves)
        self._dead_letters = Counter(dict.fromkeys(INPUT_TOPICS, 0))
        self.registry = CollectorRegistry()
        self.registry.register(self)
        ProcessCollector(registry=self.registry)

    def count_event(self, site_id: str, type: str) -> None:
        self._messages[site_id][type] += 1

    def count_output(self, site_id: str, type: str) -> None:
        self._messages[site_id][type] += 1

    def count_dead_letter(self, topic: str) -> None:
        self._dead_letters[_without_prefix(topic)] += 1

    def observe_solve(self, site_id: str, seconds: float, succeeded: bool) -> None:
        solves = self._solves[site_id]
        solves.count += 1
        solves.seconds += seconds
        solves.failures += not succeeded
        for bound in solves.within:
            solves.within[bound] += seconds <= bound

    def forget_site(self, site_id: str) -> None:
        self._messages.pop(site_id, None)
        self._solves.pop(site_id, None)

    def render(self) -> bytes:
        return generate_latest(self.registry)

    def collect(self) -> Iterator[Metric]:
        host = self._host
        planners = {site: planner for site in host.sites if (planner := host.planner(site))}
        yield from self._worker_metrics(len(planners))
        yield from self._message_counts(list(planners))
        yield from self._solve_times(list(planners))
        gauges = {
            name: GaugeMetricFamily(f"yardflow_{name}", text, labels=["site", *labels])
            for name, (text, *labels) in _SITE_GAUGES.items()
        }
        for site_id, planner in planners.items():
            for name, labels, value in _readings(planner):
                gauges[name].add_metric([site_id, *labels], value)
        yield from gauges.values()

    def _worker_metrics(self, sites_owned: int) -> Iterator[Metric]:
        host = self._host
        ready = host.not_ready_because() is None
        yield GaugeMetricFamily("yardflow_ready", "1 once recovered and consuming.", int(ready))
        yield GaugeMetricFamily("yardflow_sites_known", "Sites in the site files.", len(host.sites))
        yield GaugeMetricFamily("yardflow_sites_owned", "Sites this worker plans.", sites_owned)
        lag = GaugeMetricFamily(
            "yardflow_consumer_lag_events",
            "Events on an input partition that are not yet acknowledged.",
            labels=["topic", "partition"],
        )
        for (topic, partition), events in host.consumer_lag().items():
            lag.add_metric([_without_prefix(topic), str(partition)], events)
        yield lag
        dead_letters = CounterMetricFamily(
            "yardflow_dead_letters", "Messages refused, by their source topic.", labels=["topic"]
        )
        for topic, count in self._dead_letters.items():
            dead_letters.add_metric([topic], count)
        yield dead_letters

    def _message_counts(self, site_ids: list[str]) -> Iterator[Metric]:
        # A series starts at zero, or Prometheus would miss its first rise.
        for name, text, types in (
            ("yardflow_events", "Events taken in.", tuple(EVENT_MODELS)),
            ("yardflow_outputs", "Plans and alerts published.", _OUTPUT_TYPES),
        ):
            family = CounterMetricFamily(name, text, labels=["site", "type"])
            for site_id in site_ids:
                for type in types:
                    family.add_metric([site_id, type], self._messages[site_id][type])
            yield family

    def _solve_times(self, site_ids: list[str]) -> Iterator[Metric]:
        times = HistogramMetricFamily("yardflow_solve_seconds", "A solve's time.", labels=["site"])
        failures = CounterMetricFamily(
            "yardflow_solve_failures", "Solves that died or overran.", labels=["site"]
        )
        for site_id in site_ids:
            solves = self._solves[site_id]
            buckets = [(str(bound), count) for bound, count in solves.within.items()]
            buckets.append(("+Inf", solves.count))
            times.add_metric([site_id], buckets, solves.seconds)
            failures.add_metric([site_id], solves.failures)
        yield from (times, failures)


def _readings(planner: Planner) -> Iterator[_Reading]:
    yard, board = planner.yard, planner.board
    for direction in planner.site.directions:
        plan = board.formation_plans.get(direction.id)
        yield "n1_wagons", (direction.id,), plan.n1 if plan else 0
        yield "n2_wagons", (direction.id,), plan.n2 if plan else 0
        for train, norm in planner.formation.sections[direction.id].norms.items():
            yield "norm_wagons", (direction.id, train), norm
    for station in planner.site.stations:
        yield "station_wagons", (station.id,), len(yard.at_station.get(station.id, ()))
        for track in station.tracks:
            yield (
                "track_wagons",
                (station.id, track),
                len(yard.on_track.get((station.id, track), ())),
            )
    empties = board.empty_plan
    yield "undistributed_wagons", (), len(empties.undistributed) if empties else 0
    yield "moving_wagons", (), sum(len(move.wagons) for move in empties.moves) if empties else 0
    yield "unmet_orders", (), len(empties.unmet) if empties else 0
    yield "unmet_wagons", (), sum(empties.unmet.values()) if empties else 0
    standing = Counter(alert.severity for alert in board.alerts.values())
    for severity in get_args(Severity):
        yield "standing_alerts", (severity,), standing[severity]


def _without_prefix(topic: str) -> str:
    return topic.rpartition(".")[2]
