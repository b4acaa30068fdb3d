"""A yardflow installation on real Kafka: its topics, its workers, and what they publish."""

import asyncio
import json
import signal
import sys
import threading
import time
import urllib.error
import urllib.request
import uuid
from collections import defaultdict
from contextlib import AsyncExitStack, contextmanager

import psutil
from aiokafka import TopicPartition
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from click.testing import CliRunner

from yardflow.cli.main import main
from yardflow.local.processes import free_port, start_child, stop_child
from yardflow.planning.kinds import OUTPUT_TOPICS
from yardflow.schemas.topics import DEAD_LETTERS
from yardflow.stream.kafka import clients, layout
from yardflow.stream.kafka.connection import Connection
from yardflow.stream.kafka.publishing import send_events
from yardflow.stream.processes import plain_environment

YARDFLOW = (sys.executable, "-m", "yardflow")
WRITTEN_TOPICS = (*OUTPUT_TOPICS.values(), DEAD_LETTERS)


def eventually(check, seconds=60, every=0.1):
    """The first truthy result of `check`, which may fail or miss a key until then."""
    give_up = time.monotonic() + seconds
    while True:
        last = time.monotonic() > give_up
        try:
            if result := check():
                return result
        except (AssertionError, LookupError):
            if last:
                raise
        assert not last, f"still not so after {seconds} s"
        time.sleep(every)


def request(url, body=None, token=None):
    """The status and the body, parsed if it is JSON. Status 0 while nothing listens."""
    headers = {"Content-Type": "application/json"}
    headers |= {"Authorization": f"Bearer {token}"} if token else {}
    data = None if body is None else json.dumps(body).encode()
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        response = opener.open(urllib.request.Request(url, data, headers), None, 30)
    except urllib.error.HTTPError as refusal:
        response = refusal
    except OSError:
        return 0, None
    with response:
        text = response.read().decode()
        is_json = "json" in response.headers.get("Content-Type", "")
        return response.status, json.loads(text) if is_json else text


class WorkerProcess:
    def __init__(self, command, log_path, environment):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.log_path = log_path
        with log_path.open("wb") as log:
            self.process = start_child([*command, "--port", str(self.port)], log, environment)

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    def request(self, path, body=None, token=None):
        return request(self.url + path, body, token)

    def tracks(self, site, station):
        status, body = self.request(f"/api/sites/{site}/stations/{station}/tracks")
        assert status == 200, body
        return body

    def is_ready(self):
        return self.request("/readyz")[0] == 200

    def wait_until_ready(self):
        eventually(lambda: self.process.poll() is not None or self.is_ready(), 90)
        assert self.process.poll() is None, self.log
        return self

    def exit_status(self):
        return self.process.wait(90)

    @contextmanager
    def frozen(self):
        self.process.send_signal(signal.SIGSTOP)
        eventually(self.is_frozen, every=0.01)
        yield
        self.process.send_signal(signal.SIGCONT)

    def is_frozen(self):
        return psutil.Process(self.process.pid).status() == psutil.STATUS_STOPPED

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        self.process.send_signal(signal.SIGCONT)
        stop_child(self.process, patience_seconds=15)
        return self.process.returncode


class Installation:
    """Topics under a fresh prefix. Its methods block: Kafka's clients run on another thread."""

    def __init__(self, broker, folder, partitions=3, prefix="t", **connection):
        self.connection = Connection(broker, f"{prefix}{uuid.uuid4().hex[:8]}", **connection)
        self.options = ["--broker", broker, "--prefix", self.connection.prefix]
        self.folder = folder
        self.partitions = partitions
        self.workers = []
        self._records = defaultdict(list)
        self._loop = asyncio.new_event_loop()
        self._clients = AsyncExitStack()
        self._producer = self._listener = self._admin_client = None
        threading.Thread(target=self._loop.run_forever, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        for worker in self.workers:
            worker.kill()
            print(f"--- {worker.log_path.name}\n{worker.log[-4000:]}" if failure else "", end="")
        if self._listener:
            self._listener.cancel()
        self.run(self._clients.aclose())
        self._loop.call_soon_threadsafe(self._loop.stop)

    def run(self, coroutine, seconds=90):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result(seconds)

    def open(self, client):
        """A Kafka client that stays open as long as this installation."""
        return self.run(self._clients.enter_async_context(client))

    def start_worker(self, *arguments, clock="events", ready=True, env=None, program=YARDFLOW):
        """`arguments` are site files and further options."""
        options = [*self.options, "--clock", clock, "--partitions", str(self.partitions)]
        worker = WorkerProcess(
            [*program, "worker", *options, *map(str, arguments)],
            self.folder / f"worker-{len(self.workers)}.log",
            plain_environment() | (env or {}),
        )
        self.workers.append(worker)
        return worker.wait_until_ready() if ready else worker

    def command(self, *arguments, status=0, env=None):
        """Run a short `yardflow` command on this installation, in this process."""
        result = CliRunner().invoke(main, [*map(str, arguments), *self.options], env=env)
        assert result.exit_code == status, (result.output, result.exception)
        return result

    def admin(self, method, *arguments):
        """Call a method of the admin client, or a function that takes the client first."""
        client = self._admin_client = self._admin_client or self.open(
            clients.admin(self.connection)
        )
        call = getattr(type(client), method) if isinstance(method, str) else method
        return self.run(call(client, *arguments))

    def configure(self, name, **settings):
        """Replace a topic's settings. Underscores stand for dots."""
        settings = {key.replace("_", "."): str(value) for key, value in settings.items()}
        resource = ConfigResource(ConfigResourceType.TOPIC, self.topic(name), settings)
        self.admin("alter_configs", [resource])
        eventually(
            lambda: settings.items() <= self.admin(layout.settings_of, resource.name).items()
        )

    def delete_topic(self, name):
        self.admin("delete_topics", [self.topic(name)])
        if name in layout.ALIGNED_TOPICS:
            eventually(lambda: not self.admin(layout.describe, self.connection, [name]))

    def committed(self, *names):
        """The sum of the workers' committed offsets on these input topics."""
        partitions = self.admin(layout.topic_partitions, self.connection, *names)
        offsets = self.admin(clients.committed_offsets, self.topic("worker"), partitions)
        return sum(each.offset for each in offsets.values())

    def partition_of(self, site):
        return layout.partition_of(site, self.partitions)

    def send(self, events):
        self.run(send_events(self.producer(), self.connection, events))

    def send_raw(self, topic, value, key=None, **options):
        return self.run(self.producer().send_and_wait(self.topic(topic), value, key, **options))

    def topic(self, name):
        return self.connection.topic(name)

    def records(self, topic):
        """Every record so far on an output topic or the dead letters, each with `seen_at`."""
        self.listen()
        return list(self._records[self.topic(topic)])

    def messages(self, topic, **fields):
        """The messages so far that have these fields, with repeats dropped as a reader would."""
        by_id = {}
        for record in self.records(topic):
            message = json.loads(record.value)
            assert by_id.setdefault(message["id"], message) == message, "one id, two messages"
        return [m for m in by_id.values() if fields.items() <= m.items()]

    def current_plan(self, topic, **fields):
        """The plan with the highest revision, or an empty dictionary."""
        return max(self.messages(topic, **fields), key=lambda plan: plan["revision"], default={})

    def raised(self, **fields):
        latest = {alert["key"]: alert for alert in self.messages("alerts", **fields)}
        return [alert for alert in latest.values() if alert["state"] == "raised"]

    def producer(self):
        if self._producer is None:
            self.run(layout.ensure_topics(self.connection, self.partitions))
            self._producer = self.open(clients.producer(self.connection))
        return self._producer

    def listen(self, topics=WRITTEN_TOPICS):
        if self._listener is None:
            self.producer()
            reader = clients.consumer(self.connection, auto_offset_reset="earliest")
            listening = self._collect(self.open(reader), map(self.topic, topics))
            self._listener = asyncio.run_coroutine_threadsafe(listening, self._loop)
        assert not self._listener.done(), self._listener.exception()

    async def _collect(self, reader, topics):
        reader.assign([TopicPartition(t, p) for t in topics for p in range(self.partitions)])
        async for record in reader:
            record.seen_at = time.perf_counter()
            self._records[record.topic].append(record)
