"""`yardflow send`: files of events onto their topics."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from yardflow.stream.cli.options import FILE, kafka_options, option

if TYPE_CHECKING:
    from yardflow.stream.kafka.connection import Connection


@click.command("send")
@click.argument("files", metavar="FILE...", type=FILE, nargs=-1, required=True)
@option("--site", "site_file", type=FILE, help="The site file, to check names against.")
@kafka_options
def command(files: tuple[Path, ...], site_file: Path | None, connection: "Connection") -> None:
    """Check files of events, then publish them.

    After one mistake in any of the files, nothing is sent.
    """
    import asyncio

    from yardflow.schemas.files.documents import read_site
    from yardflow.schemas.files.event_files import read_events
    from yardflow.schemas.files.findings import Findings
    from yardflow.stream.cli.printing import counted, print_warnings
    from yardflow.stream.kafka.publishing import publish_events

    findings = Findings()
    site = read_site(site_file) if site_file else None
    events = [placed.event for placed in read_events(files, site, findings)]
    print_warnings(findings.warnings)
    asyncio.run(publish_events(connection, events))
    click.echo(f"Sent {counted(len(events), 'event')} to {connection.broker}.")
