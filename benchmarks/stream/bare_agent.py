"""The baseline: a Faust agent that does one table write for each event, and promises nothing.

It has the worker's tuning: its garbage collection, its fetch loop and its buffer and batch sizes.
"""

import argparse
import gc
from functools import cached_property

import faust
from faust.transport.drivers import aiokafka as driver
from mode.utils.queues import FlowControlEvent

from yardflow.schemas.topics import INPUT_TOPICS


class _ResumeOnce(FlowControlEvent):
    """Without this, recovery empties the agent's queue and the backlog is never finished."""

    def resume(self) -> None:
        if not self.is_active():
            super().resume()


class _Consumer(driver.Consumer):
    async def _drain_messages(self, fetcher: faust.Service) -> None:
        """Like the worker's loop, this starts no task for each message."""
        while not (self.should_stop or fetcher.should_stop):
            async for tp, message in self.getmany(timeout=1.0):
                await self.callback(message)
                self._read_offset[tp] = message.offset
            await self.sleep(0)


class _Transport(driver.Transport):
    Consumer = _Consumer


class _App(faust.App):
    def _new_transport(self) -> _Transport:
        return _Transport(self.conf.broker, self)

    @cached_property
    def flow_control(self) -> FlowControlEvent:
        return _ResumeOnce(loop=self.loop)


def main() -> None:
    parser = argparse.ArgumentParser()
    for flag in ("--broker", "--prefix", "--data"):
        parser.add_argument(flag)
    given, _ = parser.parse_known_args()
    app = _App(
        f"{given.prefix}.worker",
        broker=f"kafka://{given.broker}",
        datadir=given.data,
        key_serializer="raw",
        value_serializer="raw",
        web_enabled=False,
        topic_partitions=1,
        broker_commit_interval=1.0,
        broker_max_poll_records=500,
        stream_buffer_maxsize=8_000,
        producer_max_batch_size=128 * 1024,
    )
    table = app.Table("rows", key_type=bytes, value_type=bytes)

    @app.agent(app.topic(*(f"{given.prefix}.{name}" for name in INPUT_TOPICS)))
    async def write(stream: faust.Stream) -> None:
        async for event in stream.events():
            table[b"%d" % (event.message.offset % 2_000)] = event.value

    app.producer.buffer.max_messages = 2_000
    gc.freeze()
    gc.set_threshold(20_000, 1, 40)
    faust.Worker(app, loglevel="error", quiet=True).execute_from_commandline()


if __name__ == "__main__":
    main()
