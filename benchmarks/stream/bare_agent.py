"""The baseline: a Faust agent that does one table write for each event, and promises nothing."""

import argparse
from functools import cached_property

import faust
from mode.utils.queues import FlowControlEvent

from yardflow.schemas.topics import INPUT_TOPICS


class _ResumeOnce(FlowControlEvent):
    """Without this, recovery empties the agent's queue and the backlog is never finished."""

    def resume(self) -> None:
        if not self.is_active():
            super().resume()


class _App(faust.App):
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
    )
    table = app.Table("rows", key_type=bytes, value_type=bytes)

    @app.agent(app.topic(*(f"{given.prefix}.{name}" for name in INPUT_TOPICS)))
    async def write(stream: faust.Stream) -> None:
        async for event in stream.events():
            table[b"%d" % (event.message.offset % 2_000)] = event.value

    faust.Worker(app, loglevel="error", quiet=True).execute_from_commandline()


if __name__ == "__main__":
    main()
