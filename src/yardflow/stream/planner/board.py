"""The plans and alerts that stand, and the queue of those still to be published.

Desks say what the yard calls for now. The board compares that with what stands, and only a
difference becomes a message. So a replayed event gives no second alert, and a lost one is made up.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any, NamedTuple

from yardflow.schemas.alert import Alert, Severity
from yardflow.schemas.empty_plan import EmptyPlan
from yardflow.schemas.formation_plan import FormationPlan
from yardflow.schemas.site import Site
from yardflow.schemas.topics import Output
from yardflow.stream.yard.rows import Rows

_MODELS: dict[str, type[Output]] = {
    "formation_plan": FormationPlan,
    "empty_plan": EmptyPlan,
    "alert": Alert,
}


class Condition(NamedTuple):
    """Something that calls for an alert. Its key is the site's id, its kind and its subject."""

    kind: str
    subject: str
    severity: Severity
    text: str


class Board:
    def __init__(self, site: Site, rows: Rows) -> None:
        self.formation_plans: dict[str, FormationPlan] = {}
        self.empty_plan: EmptyPlan | None = None
        self.alerts: dict[str, Alert] = {}
        """Those that are raised, by key."""
        self._site = site
        self._rows = rows
        self._raised_by: defaultdict[str, set[str]] = defaultdict(set)
        self._outbox: list[Output] = []
        self.serial = self._published = rows.get("board", "published") or 0
        """Counts every message posted. Those above the stored count may not have gone out."""
        posted = [row for kind in _MODELS for row in rows.of(kind).values()]
        for row in sorted(posted, key=lambda row: row["serial"]):
            message = _MODELS[row["message"]["type"]].model_validate(row["message"])
            self._stand(message, row["scope"])
            if row["serial"] > self._published:
                self._outbox.append(message)
                self.serial = row["serial"]

    def post_formation_plan(self, now: datetime, direction: str, **fields: Any) -> FormationPlan:
        """Publish the direction's next revision."""
        standing = self.formation_plans.get(direction)
        revision = standing.revision + 1 if standing else 1
        heading = self._heading(now, f"formation:{direction}:{revision}")
        plan = FormationPlan(**heading, direction=direction, revision=revision, **fields)
        self._post(plan, direction)
        return plan

    def post_empty_plan(self, now: datetime, **fields: Any) -> EmptyPlan:
        """Publish the next revision of the site's empty-wagon plan."""
        revision = self.empty_plan.revision + 1 if self.empty_plan else 1
        plan = EmptyPlan(**self._heading(now, f"empties:{revision}"), revision=revision, **fields)
        self._post(plan, "site")
        return plan

    def set_alerts(self, scope: str, conditions: Iterable[Condition], now: datetime) -> None:
        """Make these the only alerts that stand in `scope`. One that stands keeps its text."""
        wanted = {self.alert_key(each.kind, each.subject): each for each in conditions}
        raised = self._raised_by.get(scope, set())
        for key in sorted(raised - wanted.keys()):
            heading = self._heading(now, f"alert:{self.serial + 1}")
            cleared = self.alerts[key].model_copy(update=heading | {"state": "cleared"})
            self._post(cleared, key, scope)
        for key, (kind, _, severity, text) in wanted.items():
            if key not in raised:
                heading = self._heading(now, f"alert:{self.serial + 1}")
                alert = Alert(
                    **heading, key=key, kind=kind, state="raised", severity=severity, text=text
                )
                self._post(alert, key, scope)

    def alert_key(self, kind: str, subject: str) -> str:
        return ":".join(filter(None, (self._site.id, kind, subject)))

    def is_raised(self, kind: str, subject: str) -> bool:
        return self.alert_key(kind, subject) in self.alerts

    def scopes(self) -> Mapping[str, set[str]]:
        """The keys of the alerts that stand, for each scope that has some."""
        return dict(self._raised_by)

    def take_outbox(self) -> list[Output]:
        outbox, self._outbox = self._outbox, []
        return outbox

    def mark_published(self, serial: int) -> None:
        """Every message up to `serial` is on its topic, and need not go again after a crash."""
        if serial > self._published:
            self._published = serial
            self._rows.put("board", "published", serial)

    def forget(self, before: datetime) -> None:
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
        self._stand(message, scope)
        self._outbox.append(message)

    def _stand(self, message: Output, scope: str) -> None:
        if isinstance(message, FormationPlan):
            self.formation_plans[message.direction] = message
        elif isinstance(message, EmptyPlan):
            self.empty_plan = message
        elif message.state == "raised":
            self.alerts[message.key] = message
            self._raised_by[scope].add(message.key)
        elif self.alerts.pop(message.key, None):
            self._raised_by[scope].discard(message.key)
            if not self._raised_by[scope]:
                del self._raised_by[scope]
