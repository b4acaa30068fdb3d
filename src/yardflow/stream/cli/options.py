"""Options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

_Function = TypeVar("_Function", bound=Callable[..., Any])

FILE = click.Path(path_type=Path)
FOLDER = click.Path(path_type=Path, file_okay=False)


class MistakeError(click.ClickException):
    exit_code = 2


def option(flag: str, *names: str, **settings: Any) -> Callable[[_Function], _Function]:
    """A `click.option` that can also be set as `YARDFLOW_<NAME>`."""
    variable = "YARDFLOW_" + flag.removeprefix("--").replace("-", "_").upper()
    return click.option(flag, *names, envvar=variable, show_default=True, **settings)


json_option = option("--json", "as_json", is_flag=True, help="Print JSON alone.")
