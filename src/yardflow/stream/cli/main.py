"""The `yardflow` command: finds the sub-command, and turns a user's mistake into one message."""

import importlib
import io
import sys
from typing import Any

import click

from yardflow.stream.cli.options import MistakeError

# Each module has a `command`, and imports what is heavy only when that runs.
_COMMANDS = (
    "demo",
    "init",
    "check",
    "replay",
    "broker",
    "worker",
    "send",
    "feed",
    "dead-letters",
    "notify",
    "empties",
    "simulate",
    "trainset",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module = importlib.import_module(f"yardflow.stream.cli.{cmd_name.replace('-', '_')}")
        command: click.Command = module.command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        from yardflow.schemas.errors import InputError

        try:
            return super().invoke(ctx)
        except InputError as error:
            raise MistakeError(str(error)) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="yardflow")
def main() -> None:
    """A live planner for railway freight yards.

    Any option can also be set in the environment: --time-limit is YARDFLOW_TIME_LIMIT.
    """
    # A station's name must not stop a command where the terminal has no letters for it.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
