"""Plans, alerts and warnings as people read them in a terminal."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import groupby

import click
from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from yardflow.schemas.alert import Alert
from yardflow.schemas.empty_plan import EmptyPlan, WagonMove
from yardflow.schemas.events import Event
from yardflow.schemas.formation_plan import CostParts, FormationPlan
from yardflow.schemas.site import Site
from yardflow.schemas.topics import Output

_MOST_ROWS = 12
_MOST_NOTES = 4
_SEVERITY_STYLES = {"info": "cyan", "warning": "yellow", "critical": "red"}


def print_output(console: Console, output: Output, site: Site) -> None:
    """One plan or alert, under its time on the site's clock."""
    console.print(Text(f"{output.time.astimezone(site.zone):%Y-%m-%d %H:%M}  ", "dim"), end="")
    if isinstance(output, FormationPlan):
        _print_formation_plan(console, output)
    elif isinstance(output, EmptyPlan):
        _print_empty_plan(console, output, site)
    else:
        _print_alert(console, output)


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"Warning: {printable(warning)}", err=True)


def printable(text: str) -> str:
    """Without the control characters by which a user's text could command the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def events_by_type(events: Sequence[Event]) -> str:
    types = Counter(event.type for event in events)
    each = ", ".join(f"{count:,} {name}" for name, count in types.items())
    return counted(len(events), "event") + (f": {each}" if each else "")


def _print_formation_plan(console: Console, plan: FormationPlan) -> None:
    action = f"{plan.action} train of {counted(len(plan.wagons), 'wagon')}"
    heading = f"{plan.direction}: {'wait' if plan.action == 'wait' else action}"
    option = f", option {plan.option}" if plan.option else ""
    facts = f"N1 {plan.n1}, N2 {plan.n2}{option}, {_standing(plan)}"
    _print_heading(console, heading, "" if plan.action == "wait" else "bold green", facts)
    _print_note(console, plan.reason)
    if plan.action != "wait" and plan.costs:
        table = _table([plan.currency], list(CostParts.model_fields))
        for alternative, parts in plan.costs.items():
            _add_row(table, alternative, *(f"{cost:,.0f}" for cost in parts.model_dump().values()))
        console.print(Padding.indent(table, 2))


def _print_empty_plan(console: Console, plan: EmptyPlan, site: Site) -> None:
    heading = (
        f"Empty wagons: {sum(len(move.wagons) for move in plan.moves):,} to move, "
        f"{len(plan.undistributed):,} undistributed, {sum(plan.unmet.values()):,} short"
    )
    _print_heading(console, heading, "bold blue", _standing(plan))
    changed = {*plan.changes.added, *plan.changes.rerouted}
    # In a long plan, what is new matters most.
    moves = sorted(plan.moves, key=lambda move: changed.isdisjoint(move.wagons))
    if moves:
        table = _table(["order", "route", "arrives"], ["wagons"])
        for move in sorted(moves[:_MOST_ROWS], key=lambda move: move.arrives):
            arrives = _clock(move.arrives, plan.time, site)
            _add_row(table, move.order, _route(move, plan, site), arrives, str(len(move.wagons)))
        console.print(Padding.indent(table, 2))
    if len(moves) > _MOST_ROWS:
        _print_note(console, f"and {counted(len(moves) - _MOST_ROWS, 'more move')}")
    shortages = [
        f"{each.order} is {each.wagons:,} short. {each.text}" for each in plan.short_orders
    ]
    for notes in (shortages, plan.advice):
        for note in notes[:_MOST_NOTES]:
            _print_note(console, note)
        if len(notes) > _MOST_NOTES:
            _print_note(console, f"and {len(notes) - _MOST_NOTES:,} more")


def _print_alert(console: Console, alert: Alert) -> None:
    if alert.state == "cleared":
        _print_heading(console, f"Cleared: {alert.kind}", "", alert.key)
        return
    style = f"bold {_SEVERITY_STYLES[alert.severity]}"
    _print_heading(console, f"Alert: {alert.kind}", style, alert.severity)
    _print_note(console, alert.text)


def _standing(plan: FormationPlan | EmptyPlan) -> str:
    return f"revision {plan.revision}" + ("" if plan.status == "advice" else f", {plan.status}")


def _route(move: WagonMove, plan: EmptyPlan, site: Site) -> str:
    """Each train once, from where the wagons board it to where they leave it."""
    parts = []
    for train, rides in groupby(move.route, key=lambda ride: ride.train):
        legs = list(rides)
        departs = _clock(legs[0].departs, plan.time, site)
        parts.append(f"{train} {departs} {legs[0].origin} > {legs[-1].to}")
    return ", ".join(parts) or "already there"


def _clock(time: datetime, now: datetime, site: Site) -> str:
    local = time.astimezone(site.zone)
    today = local.date() == now.astimezone(site.zone).date()
    return f"{local:%H:%M}" if today else f"{local:%d %b %H:%M}"


def _print_heading(console: Console, heading: str, style: str, facts: str) -> None:
    parts = (printable(heading), style), (f" ({printable(facts)})", "dim")
    console.print(Text.assemble(*parts), soft_wrap=True)


def _print_note(console: Console, note: str) -> None:
    # In a file or a pipe a sentence stays on one line, where it can be searched for.
    lines = textwrap.wrap(printable(note), console.width - 2 if console.is_terminal else 10_000)
    console.print(Text("\n".join(f"  {line}" for line in lines)), soft_wrap=True)


def _table(names: list[str], figures: list[str]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for name in names:
        table.add_column(Text(name), overflow="fold")
    for name in figures:
        table.add_column(Text(name), justify="right", overflow="fold")
    return table


def _add_row(table: Table, *cells: str) -> None:
    # As `Text`, since rich would read a plain string's square brackets as markup.
    table.add_row(*map(Text, cells))
