"""The best whole train lengths when the least headway (1c) binds, which is a knapsack problem.

Dynamic programming outwards from the greedy lengths. Stations are freed one at a time, those
nearest to the last pace taken first. A tally is dropped once the stations still to be freed could
not bring it level with the best, even in fractions of a wagon.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate, takewhile
from typing import NamedTuple

from yardflow.solvers.trainset.network import Network, Tally

MOST_TRIALS = 1_000_000
# Many rates with long decimals make long integers. A trial then counts as several.
_BITS_IN_TRIAL = 1_000


class _Change(NamedTuple):
    """One station's new length, on top of earlier changes to the greedy lengths."""

    station: int
    wagons: int
    earlier: "_Change | None"


_Reached = dict[Tally, _Change | None]


class Search:
    def __init__(
        self, network: Network, greedy: list[int], last_pace: int, bound: Fraction
    ) -> None:
        self._network = network
        self._greedy = greedy
        self._last_pace = last_pace
        self._bound = bound
        self._start = self._best = network.tally(greedy)
        self._best_change: _Change | None = None
        self.best_rate = network.wagons_per_tick(self._best)

    def run(self) -> bool:
        """Searches, and says whether the best found is proven to be the best."""
        least_ticks = self._network.least_ticks
        trials_left = MOST_TRIALS // (1 + least_ticks.bit_length() // _BITS_IN_TRIAL)
        reached: _Reached = {self._start: None}
        for station, adding_pace, removing_pace in self._stations_in_order():
            lengths = self._lengths_worth_trying(station)
            if len(lengths) == 1:
                continue
            adding_limit, removing_limit = self._limit(adding_pace), self._limit(removing_pace)
            kept: _Reached = {}
            for tally, change in self._trials(reached, station, lengths):
                trials_left -= 1
                if trials_left < 0:
                    return False
                self._keep_if_best(tally, change)
                if tally.ticks <= least_ticks:
                    hopeful = tally.ticks - adding_pace * tally.wagons <= adding_limit
                else:
                    hopeful = tally.ticks - removing_pace * tally.wagons <= removing_limit
                if hopeful:
                    kept.setdefault(tally, change)
            reached = kept
            if not reached or self.best_rate == self._bound:
                break
        return True

    def best_lengths(self) -> list[int]:
        lengths = list(self._greedy)
        change = self._best_change
        while change:
            station, lengths[station], change = change
        return lengths

    def _stations_in_order(self) -> Iterator[tuple[int, int, int]]:
        """Each station, with the best paces at which those after it can add and remove a wagon."""
        followers, last_pace = self._network.followers, self._last_pace
        slowest = max(follower.slow_pace for follower in followers)
        adding, removing = [], []
        for follower, wagons in zip(followers, self._greedy, strict=True):
            adding.append(follower.pace(wagons) if wagons < follower.longest else slowest)
            removing.append(follower.pace(wagons - 1) if wagons > follower.shortest else 0)
        last_first = sorted(
            range(len(followers)),
            key=lambda index: min(adding[index] - last_pace, last_pace - removing[index]),
            reverse=True,
        )
        best_adding = accumulate((adding[i] for i in last_first), min, initial=slowest)
        best_removing = accumulate((removing[i] for i in last_first), max, initial=0)
        return reversed(list(zip(last_first, best_adding, best_removing, strict=False)))

    def _limit(self, pace: int) -> int:
        """The most `ticks - pace * wagons` from which wagons of that pace reach the best rate."""
        least_ticks = self._network.least_ticks
        return math.floor(least_ticks * (1 - pace * self.best_rate))

    def _lengths_worth_trying(self, station: int) -> list[int]:
        follower, greedy = self._network.followers[station], self._greedy[station]
        others = self._start.minus(follower.tally(greedy))
        limit = self._limit(self._last_pace)

        def hopeful(wagons: int) -> bool:
            tally = others.plus(follower.tally(wagons))
            return tally.ticks - self._last_pace * tally.wagons <= limit

        fewer = takewhile(hopeful, range(greedy - 1, follower.shortest - 1, -1))
        more = takewhile(hopeful, range(greedy + 1, follower.longest + 1))
        return sorted([*fewer, greedy, *more])

    def _trials(
        self, reached: _Reached, station: int, lengths: list[int]
    ) -> Iterator[tuple[Tally, _Change]]:
        follower = self._network.followers[station]
        greedy = follower.tally(self._greedy[station])
        moves = [(wagons, follower.tally(wagons).minus(greedy)) for wagons in lengths]
        # After the first, the moves are evenly spaced. So a tally one such step ahead of this one
        # repeats all but two of its trials, which is the rule among stations of equal pace.
        step = follower.tally(follower.shortest + 2).minus(follower.tally(follower.shortest + 1))
        for tally, earlier in reached.items():
            for wagons, move in moves[:2] if tally.plus(step) in reached else moves:
                yield tally.plus(move), _Change(station, wagons, earlier)

    def _keep_if_best(self, tally: Tally, change: _Change) -> None:
        least_ticks, best = self._network.least_ticks, self._best
        if tally.ticks + tally.spare_ticks < least_ticks:
            return
        gain = tally.wagons * max(best.ticks, least_ticks) - best.wagons * max(
            tally.ticks, least_ticks
        )
        if gain > 0 or (gain == 0 and tally.wagons > best.wagons):
            self._best, self._best_change = tally, change
            self.best_rate = self._network.wagons_per_tick(tally)
