"""The worker's process: start-up, signals, and an exit that cannot hang."""

import asyncio
import faulthandler
import gc
import logging
import os
import signal
import sys
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import NoReturn

from aiokafka.errors import KafkaError

from yardflow.schemas.errors import InputError
from yardflow.stream.host import Host
from yardflow.stream.kafka import changelog, clients, layout
from yardflow.stream.kafka.clients import UnreachableError
from yardflow.stream.kafka.connection import BrokerError
from yardflow.stream.logs import configure_logging
from yardflow.stream.metrics import Metrics
from yardflow.stream.settings import WorkerSettings
from yardflow.stream.worker import Worker
from yardflow.stream.worker_host import WorkerHost

log = logging.getLogger(__name__)

StartServer = Callable[[Host, Metrics], Awaitable[object]]

_STOP_SECONDS = 8
_LEAVE_SECONDS = 1
_HUNG_SECONDS = 120


def run_worker(settings: WorkerSettings, start_server: StartServer) -> NoReturn:
    """Run a worker until a signal or a fault stops it, and then end this process.

    Args:
        settings: The sites, and how to reach Kafka.
        start_server: Starts answering HTTP. It is called first, so that health checks are
            answered while Kafka is awaited.
    """
    configure_logging()
    status = 1
    try:
        # Not `asyncio.run`, whose clean-up would wait for Faust's tasks, and they for the broker.
        asyncio.new_event_loop().run_until_complete(_run(settings, start_server))
        status = 0
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        status = 2
    except BrokerError as error:
        log.error("stopping: %s", error)
    except KafkaError as error:
        log.error("stopping: %s", clients.explained(settings.connection, error))
    except BaseException as error:
        log.critical("stopping: %s", error, exc_info=error)
    finally:
        sys.stderr.flush()
        os._exit(status)


async def _run(settings: WorkerSettings, start_server: StartServer) -> None:
    stopping = asyncio.Event()
    for signal_number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(signal_number, stopping.set)
    host = WorkerHost(settings)
    metrics = Metrics(host)
    await start_server(host, metrics)
    log.info("the page is at %s", settings.url)

    serving = asyncio.create_task(_serve(settings, host, metrics))
    tasks = [serving, asyncio.create_task(stopping.wait()), asyncio.create_task(_guard_the_loop())]
    await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    if not serving.done() and host.worker:
        log.info("stopping")
        with suppress(TimeoutError):
            await asyncio.wait_for(host.worker.stop(), _STOP_SECONDS)
    if serving.done():
        serving.result()


async def _serve(settings: WorkerSettings, host: WorkerHost, metrics: Metrics) -> NoReturn:
    host.worker = worker = Worker(settings, *await _wait_for_topics(settings), metrics)
    # Spares the collector a walk through every imported module, which would delay an alert.
    gc.freeze()
    # A batch keeps thousands of objects alive, which the default of 700 walks through many times.
    # The middle generation is collected often, since its pause grows with what it has gathered.
    gc.set_threshold(20_000, 1, 40)
    worker.start()
    failure = await worker.failure
    await asyncio.wait([asyncio.create_task(worker.leave_group())], timeout=_LEAVE_SECONDS)
    raise failure


async def _wait_for_topics(settings: WorkerSettings) -> tuple[dict[str, layout.TopicShape], int]:
    """Return the topics once they exist, and how much of a row one record may hold."""
    connection = settings.connection
    while True:
        try:
            await layout.ensure_topics(connection, settings.partitions, settings.replication)
            async with clients.admin(connection) as admin:
                topics = await layout.describe(admin, connection, layout.WORKER_TOPICS)
                if len(topics) < len(layout.WORKER_TOPICS):
                    raise UnreachableError("a broker does not know all the topics yet")
                if warning := await layout.too_few_copies(admin, connection, topics):
                    log.warning("%s", warning)
                state = await layout.settings_of(admin, connection.topic(layout.STATE))
            return topics, changelog.part_bytes_for(state)
        except UnreachableError as error:
            log.warning("waiting: %s", error)
            await asyncio.sleep(1)


async def _guard_the_loop() -> None:
    """If the loop ever stops turning, print where it is stuck and exit with status 1."""
    while True:
        faulthandler.dump_traceback_later(_HUNG_SECONDS, exit=True)
        await asyncio.sleep(5)
