"""`yardflow replay`: the planner on files of events, with no broker."""

from pathlib import Path

import click

from yardflow.stream.cli.options import FILE, json_option


@click.command("replay")
@click.argument("site_file", metavar="SITE.toml", type=FILE)
@click.argument("files", metavar="EVENTS...", type=FILE, nargs=-1, required=True)
@json_option
def command(site_file: Path, files: tuple[Path, ...], as_json: bool) -> None:
    """Plan over files of events, with no broker.

    Events are taken in time order, each once, and the planner runs on their clock.
    """
    from rich.console import Console

    from yardflow.schemas.codec import encode
    from yardflow.schemas.errors import InputError
    from yardflow.schemas.files.documents import read_site
    from yardflow.schemas.files.event_files import in_time_order, read_events
    from yardflow.schemas.files.findings import Findings
    from yardflow.stream.cli.printing import print_output, print_warnings
    from yardflow.stream.replay import Replay

    site = read_site(site_file)
    findings = Findings()
    events = in_time_order(read_events(files, site, findings))
    print_warnings(findings.warnings)
    console = Console()
    replay = Replay(site)
    for event, place in events:
        outputs = replay.advance(event.time)
        try:
            outputs += replay.take(event)
        except InputError as error:
            print_warnings(f"{place}: refused: {mistake}" for mistake in error.mistakes)
        for output in outputs:
            if as_json:
                click.echo(encode(output))
            else:
                print_output(console, output, site)
