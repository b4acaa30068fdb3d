"""State and events that Kafka no longer has, and backups."""

import pytest
from aiokafka import TopicPartition
from aiokafka.admin import RecordsToDelete
from aiokafka.protocol.admin import DeleteGroupsRequest
from aiokafka.structs import OffsetAndMetadata

from tests.support.events import event
from tests.support.kafka import Installation, eventually
from tests.support.traffic import Traffic, placed, write_site
from tests.support.verifier import verify
from yardflow.schemas.codec import encode
from yardflow.stream.kafka import clients
from yardflow.stream.kafka.changelog import Checkpoint, to_records, to_rows
from yardflow.stream.recovery import InputLog, resume_from


def delete_events(kafka, name):
    """As retention would, in time."""
    partitions = [TopicPartition(kafka.topic(name), p) for p in range(kafka.partitions)]
    ends = kafka.run(kafka.open(clients.reader(kafka.connection)).end_offsets(partitions))
    kafka.admin("delete_records", {tp: RecordsToDelete(end) for tp, end in ends.items()})


def expire_offsets(kafka):
    """As a week with no worker would."""

    async def delete_group(admin):
        group = kafka.topic("worker")
        coordinator = await admin.find_coordinator(group)
        return await admin._send_request(DeleteGroupsRequest([group]), coordinator)

    eventually(lambda: kafka.admin(delete_group).results[0][1] == 0)
    assert kafka.committed("sorting-tracks") == 0


def raised_kinds(kafka, site="s"):
    return {alert["kind"] for alert in kafka.raised(site=site)}


def test_state_that_is_older_or_gone_is_rebuilt_or_else_refused(kafka):
    kafka.partitions = 1
    site, backup = write_site(kafka.folder, "s"), kafka.folder / "backup.jsonl"
    full = [f"w{n}" for n in range(20)]
    worker = kafka.start_worker(site)
    kafka.send([event("wagons_placed", "s", station="A", track="2", wagons=full)])
    eventually(lambda: raised_kinds(kafka) == {"train_ready"})
    assert "of 1 site" in kafka.command("backup", backup).stdout
    assert "stop them" in kafka.command("restore", backup, status=2).stderr
    kafka.send([event("train_departed", "s", 1, station="A", train="T", wagons=full)])
    for count in (1, 2, 3):
        kafka.send([placed("s", f"p{count}", minutes=1 + count)])
        eventually(lambda count=count: kafka.current_plan("formation-plans")["n1"] == count)

    def is_rebuilt(worker, on_track_1):
        assert worker.tracks("s", "A") == {"1": on_track_1, "2": [], "3": []}
        plan = kafka.current_plan("formation-plans")
        assert (plan["n1"], plan["n2"]) == (len(on_track_1), 0) and plan["revision"] > revision
        return raised_kinds(kafka) == {"state_rebuilt"}

    kafka.delete_topic("state")
    assert worker.exit_status() == 1 and f"{kafka.topic('state')} was deleted" in worker.log
    revision = kafka.current_plan("formation-plans")["revision"]
    worker = kafka.start_worker(site)
    eventually(lambda: is_rebuilt(worker, ["p1", "p2", "p3"]))
    assert worker.stop() == 0

    assert "already holds site 's'" in kafka.command("restore", backup, status=2).stderr
    kafka.delete_topic("state")
    kafka.command("restore", backup)
    revision = kafka.current_plan("formation-plans")["revision"]
    worker = kafka.start_worker(site)
    eventually(lambda: is_rebuilt(worker, ["p1", "p2", "p3"]))
    assert worker.stop() == 0

    kafka.delete_topic("state")
    delete_events(kafka, "sorting-tracks")
    refusing = kafka.start_worker(site, ready=False)
    assert refusing.exit_status() == 2 and "yardflow restore" in refusing.log
    kafka.start_worker(site, "--accept-lost-state")
    kafka.send([placed("s", "after", minutes=9)])
    eventually(lambda: kafka.current_plan("formation-plans")["n1"] == 1)
    eventually(lambda: raised_kinds(kafka) == {"state_rebuilt", "events_missed"})


def test_an_older_copy_is_noticed_though_the_groups_offsets_have_expired(kafka):
    kafka.partitions = 1
    site, backup = write_site(kafka.folder, "s"), kafka.folder / "backup.jsonl"

    def place(count):
        kafka.send([placed("s", f"p{count}", minutes=count)])
        eventually(lambda: kafka.current_plan("formation-plans")["n1"] == count)

    worker = kafka.start_worker(site)
    place(1)
    kafka.command("backup", backup)
    place(2)
    assert worker.stop() == 0
    expire_offsets(kafka)
    worker = kafka.start_worker(site)
    place(3)
    assert worker.stop() == 0 and "lost rows" not in worker.log

    expire_offsets(kafka)
    kafka.delete_topic("state")
    kafka.command("restore", backup)
    kafka.start_worker(site)
    eventually(lambda: raised_kinds(kafka) == {"state_rebuilt"})
    place(4)


def test_sites_move_to_another_partition_count(kafka, tmp_path_factory):
    sites, traffic = [write_site(kafka.folder, name) for name in "ab"], Traffic("ab", seed=4)
    kafka.send(traffic.more(150))
    verify(kafka, [kafka.start_worker(*sites)], sites, traffic.events)
    kafka.command("backup", backup := kafka.folder / "backup.jsonl")

    with Installation(kafka.connection.broker, tmp_path_factory.mktemp("moved"), 2) as moved:
        lines = backup.read_text().splitlines(keepends=True)
        for damaged, cause in ((lines[:-1], "cut short"), ([*lines[:3], "{"], "bad:4: is not")):
            (moved.folder / "bad").write_text("".join(damaged))
            assert cause in moved.command("restore", moved.folder / "bad", status=2).stderr
        moved.command("restore", backup, "--partitions", 2)
        worker = moved.start_worker(*sites)
        verify(moved, [worker], sites, traffic.events)
        assert not moved.messages("alerts", kind="state_rebuilt")


def test_events_deleted_unread_raise_an_alert_until_a_survey_or_an_acknowledgement(kafka):
    sites = [write_site(kafka.folder, name) for name in ("s", "other")]
    assert kafka.partition_of("s") != kafka.partition_of("other")
    worker = kafka.start_worker(*sites)

    # A transaction's marker follows its event, and is no event that could be missed.
    async def transact(producer):
        async with producer.transaction():
            tick = encode(event("tick", "other"))
            await producer.send(kafka.topic("schedule"), tick, b"other")

    identity = kafka.connection.prefix
    kafka.run(transact(kafka.open(clients.producer(kafka.connection, transactional_id=identity))))
    kafka.send([placed("s", "a")])
    eventually(lambda: kafka.committed("schedule") == 2 and kafka.committed("sorting-tracks") == 1)
    assert worker.stop() == 0
    kafka.send([placed("s", "never read", minutes=1)])
    for name in ("schedule", "sorting-tracks"):
        delete_events(kafka, name)
    kafka.send([placed("s", "b", minutes=2)])

    worker = kafka.start_worker(*sites)
    (alert,) = eventually(lambda: kafka.raised(kind="events_missed"))
    assert (alert["site"], alert["severity"]) == ("s", "critical")
    assert worker.tracks("s", "A")["1"] == ["a", "b"]
    kafka.send([event("alert_acknowledged", "s", 3, key=alert["key"], by="duty")])
    eventually(lambda: not kafka.raised(kind="events_missed"))

    # The same while the worker runs, but is too slow for the topic's retention.
    with worker.frozen():
        # A fetch that was under way can still bring the first of these.
        for number in "cdefghijkl":
            kafka.send([placed("s", number, minutes=4)])
        delete_events(kafka, "sorting-tracks")
    eventually(lambda: kafka.raised(kind="events_missed"))
    kafka.send([event("station_surveyed", "s", 5, station="A", tracks={"1": ["a"]})])
    eventually(lambda: not kafka.raised(kind="events_missed"))
    assert not kafka.messages("alerts", site="other", kind="events_missed")


def test_a_deleted_output_topic_is_made_again_and_a_deleted_input_topic_is_named(kafka):
    site = write_site(kafka.folder, "s")
    worker = kafka.start_worker(site)
    kafka.send([placed("s", "a")])
    eventually(lambda: kafka.committed("sorting-tracks") == 1)
    kafka.delete_topic("formation-plans")
    kafka.send([placed("s", "b", minutes=1)])
    eventually(lambda: kafka.committed("sorting-tracks") == 2)

    kafka.delete_topic("schedule")
    assert worker.exit_status() == 1
    assert f"{kafka.topic('schedule')} was deleted" in worker.log
    kafka.start_worker(site)
    eventually(lambda: kafka.current_plan("formation-plans").get("n1") == 2)
    (alert,) = eventually(lambda: kafka.raised(kind="events_missed"))
    assert kafka.topic("schedule") in alert["text"]


@pytest.mark.parametrize(
    ("stored", "commit", "start", "has_rows", "is_new", "expected"),
    [
        pytest.param(None, None, 0, False, True, (0, None, False), id="new"),
        pytest.param(None, None, 3, False, True, (3, None, True), id="started too late"),
        pytest.param(7, (5, "2"), 6, True, False, (7, None, False), id="crash before a commit"),
        pytest.param(7, (7, "2"), 8, True, False, (8, None, True), id="retention"),
        pytest.param(7, None, 3, True, False, (3, None, False), id="group expired"),
        pytest.param(11, None, 0, True, False, (0, None, True), id="input made again"),
        pytest.param(None, (7, ""), 3, True, False, (7, None, False), id="first release"),
        pytest.param(None, (7, ""), 0, False, False, (0, "lost", False), id="its state deleted"),
        pytest.param(None, None, 0, False, False, (0, "lost", False), id="state and group gone"),
        pytest.param(None, (7, "2"), 3, False, True, (3, "lost", True), id="outputs expired too"),
        pytest.param(5, (7, "2"), 0, True, False, (5, "lost", False), id="older copy"),
        pytest.param(7, (7, "3"), 0, True, False, (7, "lost", False), id="older by a deadline"),
    ],
)
def test_where_a_partition_goes_on_from(stored, commit, start, has_rows, is_new, expected):
    logs = {"schedule": InputLog(start, 10, commit and OffsetAndMetadata(*commit))}
    stored = stored and Checkpoint({"schedule": stored}, posted=2)
    checkpoint, missed = resume_from(stored, logs, has_rows, is_new)
    assert (checkpoint.offsets["schedule"], checkpoint.rebuilding, bool(missed)) == expected


def test_a_row_in_parts_reads_back_whole_and_leaves_no_part_behind():
    stored = {}
    for value in (b"0123456789", b"abcdefghi", b"x" * 20, b"ab", None):
        records = to_records("s", [(("kind", "a\tb"), value)], stored, part_bytes=3)
        stored = {key: part for key, part in (stored | records).items() if part is not None}
        assert sum(map(len, stored.values())) == len(value or b"")
        if value:
            assert list(to_rows([b"s\tkind\ta\tb"], stored)) == [(("kind", "a\tb"), value)]
