"""Where to go on reading after a recovery, and whether anything was lost in the meantime.

A partition's checkpoint says how far its rows have got. The consumer group's offsets are committed
after it, so they are never ahead, unless the state topic was deleted or replaced by an older copy.
Where the group's offsets have expired, the ids on the output topics show that instead.
"""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import pydantic_core
from aiokafka import TopicPartition
from aiokafka.structs import OffsetAndMetadata

from yardflow.planning.kinds import OUTPUT_MODELS, OUTPUT_TOPICS
from yardflow.planning.publisher import PlanPublisher
from yardflow.schemas.alert import Alert
from yardflow.schemas.errors import InputError
from yardflow.schemas.site import Site
from yardflow.schemas.topics import INPUT_TOPICS
from yardflow.stream.kafka import clients, layout
from yardflow.stream.kafka.changelog import Checkpoint
from yardflow.stream.kafka.connection import Connection
from yardflow.stream.kafka.outputs import alert_in
from yardflow.stream.settings import WorkerSettings
from yardflow.stream.state import StateTable
from yardflow.yard.rows import Rows, StoredRow
from yardflow.yard.yard import Yard

log = logging.getLogger(__name__)


class InputLog(NamedTuple):
    """One partition of an input topic: the offsets that it spans, and what the group committed."""

    start: int
    end: int
    committed: OffsetAndMetadata | None


@dataclass
class Published:
    """What the output topics hold for one site, which is what its readers believe."""

    numbers: dict[str, int] = field(default_factory=dict)
    """The highest number that ends an id, by the rest of the id."""
    alerts: dict[str, Alert] = field(default_factory=dict)
    """The latest for each key."""

    def add(self, value: bytes | None) -> None:
        """Take in the next message. Anything that is no plan or alert is passed over."""
        try:
            name, _, number = pydantic_core.from_json(value or b"")["id"].rpartition(":")
            self.numbers[name] = max(int(number), self.numbers.get(name, 0))
        except (ValueError, LookupError, TypeError, AttributeError):
            return
        if name.endswith(":alert") and (alert := alert_in(value)):
            self.alerts[alert.key] = alert


@dataclass
class OwnedPartition:
    """One partition of the input and state topics, while this worker owns it.

    Attributes:
        checkpoint: Follows the events as they are taken, and is stored with each batch.
        stored_offsets: The offsets to store. They stay behind while one of its sites is stopped.
        sites: The ids of the sites that belong on it.
        missed: The input topics that have lost events which its rows lack.
        ends: Where each input topic ended at the recovery.
        published: For each site, during a rebuild.
    """

    checkpoint: Checkpoint
    stored_offsets: dict[str, int]
    sites: list[str]
    missed: list[str] = field(default_factory=list)
    ends: dict[str, int] = field(default_factory=dict)
    published: dict[str, Published] = field(default_factory=dict)

    def has_caught_up(self) -> bool:
        """Return whether all events that were waiting at the recovery have been taken."""
        return all(self.checkpoint.offsets[name] >= end for name, end in self.ends.items())


async def read_input_logs(
    connection: Connection, partitions: Iterable[int]
) -> dict[int, dict[str, InputLog]]:
    """Return each partition's input logs by name. Call this before the rows are read."""
    tps = {(p, n): TopicPartition(connection.topic(n), p) for p in partitions for n in INPUT_TOPICS}
    logs: dict[int, dict[str, InputLog]] = {}
    if wanted := list(tps.values()):
        async with clients.admin(connection) as admin, clients.reader(connection) as reader:
            committed = await clients.committed_offsets(admin, connection.topic("worker"), wanted)
            starts, ends = await reader.beginning_offsets(wanted), await reader.end_offsets(wanted)
    for (partition, name), tp in tps.items():
        logs.setdefault(partition, {})[name] = InputLog(starts[tp], ends[tp], committed.get(tp))
    return logs


async def open_partition(
    settings: WorkerSettings,
    state: StateTable,
    partition: int,
    sites: list[str],
    logs: Mapping[str, InputLog],
) -> OwnedPartition:
    """Return where a recovered partition goes on from.

    Raises `InputError` if it has lost rows that the input topics can no longer make good.
    """
    connection, has_rows = settings.connection, state.has_rows(partition)
    has_witness = has_rows and any(each.committed for each in logs.values())
    published = {} if has_witness else await _read_published(connection, sites)
    is_new = not has_rows and not any(each.numbers for each in published.values())
    checkpoint, missed = resume_from(state.checkpoint(partition), logs, has_rows, is_new)
    if not checkpoint.rebuilding and any(
        _is_behind(settings.sites[site], state.rows_of(site), each)
        for site, each in published.items()
        if each.numbers
    ):
        checkpoint.rebuilding = "lost"
    if checkpoint.rebuilding == "lost":
        loss = (
            f"{state.topic} has lost rows of partition {partition} "
            f"(sites: {', '.join(sites) or 'none'}): it was deleted, or is an older copy"
        )
        if missed and not settings.accept_lost_state:
            raise InputError(
                f"{loss}. They cannot be rebuilt, since the events are gone from "
                f"{', '.join(map(connection.topic, missed))}. Put a recent backup in its place "
                "with `yardflow restore`, or start once with --accept-lost-state and take a survey"
            )
        log.warning("%s. Rebuilding them from the input topics", loss)
    if checkpoint.rebuilding:
        published = published or await _read_published(connection, sites)
        numbers = (n for each in published.values() for n in each.numbers.values())
        checkpoint.posted = max([checkpoint.posted, *numbers])
    ends = {name: each.end for name, each in logs.items()}
    return OwnedPartition(checkpoint, dict(checkpoint.offsets), sites, missed, ends, published)


def resume_from(
    stored: Checkpoint | None, logs: Mapping[str, InputLog], has_rows: bool, is_new: bool
) -> tuple[Checkpoint, list[str]]:
    """Return the checkpoint to go on from, and the input topics that have lost needed events.

    Args:
        stored: The partition's checkpoint, if it has one. It is changed in place.
        logs: The partition of each input topic, by name.
        has_rows: Whether the partition holds any site's rows.
        is_new: Whether none of its sites has ever stored or published anything.
    """
    commits = {name: each.committed for name, each in logs.items() if each.committed}
    # A commit's metadata is the checkpoint's `posted`. The first release wrote neither.
    posted = [int(each.metadata) for each in commits.values() if each.metadata.isdecimal()]
    checkpoint = stored or Checkpoint()
    if not stored and not posted and (has_rows or is_new):
        checkpoint.offsets |= {name: each.offset for name, each in commits.items()}
    if (
        not (has_rows or is_new)
        or any(number > checkpoint.posted for number in posted)
        or any(each.offset > checkpoint.offsets[name] for name, each in commits.items())
    ):
        checkpoint.rebuilding = "lost"
        checkpoint.posted = max([checkpoint.posted, *posted])

    missed = []
    for name, (start, end, committed) in logs.items():
        reached = checkpoint.offsets[name]
        # Kafka deletes a group's offsets with their topic, and we commit for all topics at once.
        was_deleted = reached > end or (bool(posted) and not committed)
        if was_deleted or reached < start:
            missed.append(name)
        # With no commit, this may be another topic of the same name. Repeats do no harm.
        checkpoint.offsets[name] = max(reached, start) if committed and not was_deleted else start
    return checkpoint, missed


def _is_behind(site: Site, stored: Iterable[StoredRow], published: Published) -> bool:
    """Return whether readers have seen an id that these rows have not given out yet."""
    publisher = PlanPublisher(Yard(site, Rows()), Rows(stored), OUTPUT_MODELS)
    return any(number > publisher.last_number(name) for name, number in published.numbers.items())


async def _read_published(connection: Connection, sites: list[str]) -> dict[str, Published]:
    published = {site: Published() for site in sites}
    if not sites:
        return published
    async with clients.admin(connection) as admin, clients.reader(connection) as reader:
        shapes = await layout.describe(admin, connection, OUTPUT_TOPICS.values())
        starts = {
            TopicPartition(connection.topic(name), layout.partition_of(site, shape.partitions)): 0
            for name, shape in shapes.items()
            for site in sites
        }
        async for record in clients.read_range(reader, starts):
            if (site := (record.key or b"").decode(errors="replace")) in published:
                published[site].add(record.value)
    return published
