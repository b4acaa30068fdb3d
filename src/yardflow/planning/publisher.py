"""The current plans and raised alerts, and the queue of messages still to be published.

Monitors say what the yard calls for now. The publisher compares that with what it has posted, and
only a difference becomes a message. So a repeated event gives no second alert, and a message that
a crash cut off is sent after the restart.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any, NamedTuple, TypeVar, cast

from yardflow.messages import worded
from yardflow.planning.acknowledgements import Acknowledgements
from yardflow.schemas.alert import Alert, Severity
from yardflow.schemas.errors import InputError, quote
from yardflow.schemas.events import AlertAcknowledged
from yardflow.schemas.plan import WHOLE_SITE, Plan
from yardflow.schemas.sentence import Sentence
from yardflow.schemas.topics import Output
from yardflow.yard.rows import Rows
from yardflow.yard.yard import Yard

_Plan = TypeVar("_Plan", bound=Plan)
# The kind and id of the row that counts the messages known to be on their topics.
_PUBLISHED = "board", "published"
# And of the row above whose number all ids start.
_SKIPPED = "board", "skipped"


class Condition(NamedTuple):
    """Something that calls for an alert. The alert's key is the site's id, kind and subject."""

    kind: str
    subject: str
    severity: Severity
    sentence: Sentence


class PlanPublisher:
    """Numbers, stores and queues one site's plans and alerts.

    Args:
        yard: Each plan that becomes current reserves its wagons here.
        rows: Holds the latest message for each plan's subject and each alert's key.
        models: The model of each `type` of message.
    """

    def __init__(self, yard: Yard, rows: Rows, models: Mapping[str, type[Output]]) -> None:
        self.alerts: dict[str, Alert] = {}
        """Those that are raised, by key."""
        self.acknowledgements = Acknowledgements(rows)
        self._yard = yard
        self._site = yard.site
        self._rows = rows
        self._plans: defaultdict[type[Plan], dict[str, Plan]] = defaultdict(dict)
        self._raised_by: defaultdict[str, set[str]] = defaultdict(set)
        self._outbox: list[Output] = []
        self.serial = self._published = rows.get(*_PUBLISHED) or 0
        """Counts every message posted. Those above the stored count may not have gone out."""
        posted = [row for kind in models for row in rows.of(kind).values()]
        for row in sorted(posted, key=lambda row: row["serial"]):
            message = models[row["message"]["type"]].model_validate(row["message"])
            self._make_current(message, row["scope"])
            if row["serial"] > self._published:
                self._outbox.append(message)
                self.serial = row["serial"]
        self.serial = max(self.serial, rows.get(*_SKIPPED) or 0)

    def plans(self, model: type[_Plan]) -> Mapping[str, _Plan]:
        """Return a live view of the current plans of one kind, by subject."""
        return cast(Mapping[str, _Plan], self._plans[model])

    def plan(self, model: type[_Plan], subject: str = WHOLE_SITE) -> _Plan | None:
        """Return the current plan of one kind for a subject, or None before the first."""
        return self.plans(model).get(subject)

    def all_plans(self) -> list[Plan]:
        """Return the current plans of every kind."""
        return [plan for plans in self._plans.values() for plan in plans.values()]

    def post_plan(self, model: type[_Plan], now: datetime, **fields: Any) -> _Plan:
        """Queue the next revision of a plan, given all its fields but the heading and revision."""
        subject = fields[model.subject_field] if model.subject_field else None
        current = self.plan(model, subject or WHOLE_SITE)
        revision = max(current.revision if current else 0, self._rows.get(*_SKIPPED) or 0) + 1
        name = ":".join(filter(None, (model.id_name, subject, str(revision))))
        plan = model(**self._heading(now, name), revision=revision, **fields)
        self._post(plan, plan.subject)
        return plan

    def set_alerts(self, scope: str, conditions: Iterable[Condition], now: datetime) -> None:
        """Make these the only raised alerts in `scope`, which is a name of the caller's choice.

        An alert that is raised already keeps its sentence, and gives no message.
        """
        wanted = {self.alert_key(each.kind, each.subject): each for each in conditions}
        raised = self._raised_by.get(scope, set())
        for key in sorted(raised - wanted.keys()):
            heading = self._heading(now, f"alert:{self.serial + 1}")
            cleared = self.alerts[key].model_copy(update=heading | {"state": "cleared"})
            self._post(cleared, key, scope)
        for key, (kind, _, severity, sentence) in wanted.items():
            if key not in raised:
                fields = self._heading(now, f"alert:{self.serial + 1}") | worded(sentence)
                fields["shelved_until"] = self.acknowledgements.shelved_until(key, now)
                alert = Alert(**fields, key=key, kind=kind, state="raised", severity=severity)
                self._post(alert, key, scope)

    def acknowledge(self, event: AlertAcknowledged) -> None:
        """Record an acknowledgement. Raises `InputError` unless its alert is raised."""
        if event.key not in self.alerts:
            raise InputError(f"key: {quote(event.key)} is no longer raised, or never was")
        self.acknowledgements.add(event, self.alerts[event.key])

    def skip_ids(self, number: int) -> None:
        """Number all later plans and alerts above this, since lost state may have used the rest."""
        self.serial = max(self.serial, number)
        self._rows.put(*_SKIPPED, max(number, self._rows.get(*_SKIPPED) or 0))

    def last_number(self, name: str) -> int:
        """Return the highest number that can have ended an id, given the rest of the id."""
        if name == f"{self._site.id}:alert":
            return self.serial
        revisions = (
            plan.revision for plan in self.all_plans() if plan.id.rpartition(":")[0] == name
        )
        return max([*revisions, self._rows.get(*_SKIPPED) or 0])

    def post_again(self, message: Output, now: datetime) -> None:
        """Queue a plan or alert under a new id, so that it replaces whatever readers hold."""
        if isinstance(message, Plan):
            fields = {k: v for k, v in message if k not in ("id", "site", "time", "revision")}
            self.post_plan(type(message), now, **fields)
        else:
            scope = (self._rows.get(message.type, message.key) or {"scope": ""})["scope"]
            heading = self._heading(now, f"alert:{self.serial + 1}")
            self._post(message.model_copy(update=heading), message.key, scope)

    def alert_key(self, kind: str, subject: str) -> str:
        """Return the key that an alert of this kind and subject has."""
        return ":".join(filter(None, (self._site.id, kind, subject)))

    def is_raised(self, kind: str, subject: str) -> bool:
        """Return whether the alert of this kind and subject is raised."""
        return self.alert_key(kind, subject) in self.alerts

    def scopes(self) -> Mapping[str, set[str]]:
        """Return the keys of the raised alerts, for each scope that has some."""
        return dict(self._raised_by)

    def take_outbox(self) -> list[Output]:
        """Return the messages posted since the last call, in order."""
        outbox, self._outbox = self._outbox, []
        return outbox

    def mark_published(self, serial: int) -> None:
        """Record that every message up to `serial` is on its topic, and need not go again."""
        if serial > self._published:
            self._published = serial
            self._rows.put(*_PUBLISHED, serial)

    def forget(self, before: datetime) -> None:
        """Delete the rows of alerts that were cleared, and published, before this time."""
        self.acknowledgements.forget(before, self.alerts)
        for key, row in list(self._rows.of("alert").items()):
            over = key not in self.alerts and row["serial"] <= self._published
            if over and Alert.model_validate(row["message"]).time < before:
                self._rows.delete("alert", key)

    def _heading(self, now: datetime, name: str) -> dict[str, Any]:
        site = self._site
        return {"id": f"{site.id}:{name}", "site": site.id, "time": now.astimezone(site.zone)}

    def _post(self, message: Output, row_id: str, scope: str = "") -> None:
        self.serial += 1
        # The row holds the model itself, which becomes JSON only if the row is ever stored.
        row = {"serial": self.serial, "scope": scope, "message": message}
        self._rows.put(message.type, row_id, row)
        self._make_current(message, scope)
        self._outbox.append(message)

    def _make_current(self, message: Output, scope: str) -> None:
        if isinstance(message, Plan):
            self._plans[type(message)][message.subject] = message
            self._yard.reservations.update(message)
        elif message.state == "raised":
            self.alerts[message.key] = message
            self._raised_by[scope].add(message.key)
        elif self.alerts.pop(message.key, None):
            self._raised_by[scope].discard(message.key)
            if not self._raised_by[scope]:
                del self._raised_by[scope]
