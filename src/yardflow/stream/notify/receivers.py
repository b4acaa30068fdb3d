"""Where alerts go. A receiver's URL holds secrets, so only its name is ever shown."""

import hashlib
import logging
import re
from dataclasses import dataclass, field
from typing import get_args

import apprise

from yardflow.schemas.alert import Alert, Severity
from yardflow.schemas.errors import InputError

URLS_VARIABLE = "YARDFLOW_NOTIFY_URLS"

_NAMED = re.compile(r"(?:([A-Za-z0-9_-]{1,50})=)?(.*)")
_RISING = get_args(Severity)
_NOTIFY_TYPES = {
    "info": apprise.NotifyType.INFO,
    "warning": apprise.NotifyType.WARNING,
    "critical": apprise.NotifyType.FAILURE,
}


@dataclass(frozen=True)
class Selection:
    """Which alerts to deliver. No sites means all of them."""

    least_severity: str = "info"
    sites: tuple[str, ...] = ()

    def includes(self, alert: Alert) -> bool:
        severe = _RISING.index(alert.severity) >= _RISING.index(self.least_severity)
        return severe and (not self.sites or alert.site in self.sites)


@dataclass(frozen=True)
class Receiver:
    name: str
    selection: Selection
    service: apprise.Apprise = field(repr=False)

    def send(self, alert: Alert) -> bool:
        """Whether the service took it. Blocks for as long as the service's timeouts allow."""
        heading, text, notify_type = (
            (alert.severity.capitalize(), alert.text, _NOTIFY_TYPES[alert.severity])
            if alert.state == "raised"
            else ("Cleared", f"No longer so: {alert.text}", apprise.NotifyType.SUCCESS)
        )
        taken = self.service.notify(
            title=f"{heading}: {alert.kind.replace('_', ' ')}, {alert.site}",
            body=f"{text}\n{alert.time:%Y-%m-%d %H:%M}, {alert.id}",
            notify_type=notify_type,
            # Apprise then escapes the text for services that would read it as markup.
            body_format=apprise.NotifyFormat.TEXT,
        )
        return bool(taken)


def parse_receivers(urls: str, selection: Selection) -> list[Receiver]:
    """`[NAME=]URL`s with spaces between. Raises `InputError`, quoting none of them."""
    _silence_libraries()
    receivers: dict[str, Receiver] = {}
    for position, entry in enumerate(urls.split(), start=1):
        name, url = _NAMED.findall(entry)[0]
        place = f"{URLS_VARIABLE}: URL {position}"
        service = apprise.Apprise()
        if not service.add(url):
            raise InputError(f"{place} is not one that Apprise knows, or lacks a part")
        name = name or _name_for(url, selection)
        if name in receivers:
            raise InputError(f"{place} repeats an earlier one, or its name")
        receivers[name] = Receiver(name, selection, service)
    if not receivers:
        raise InputError(f"{URLS_VARIABLE}: is empty. Set it to one or more Apprise URLs")
    return list(receivers.values())


def _name_for(url: str, selection: Selection) -> str:
    """Receivers of one name share the alerts between them, so different ones must differ."""
    salt = repr((selection.least_severity, sorted(selection.sites))).encode()
    # A slow hash, since the name is public and the URL's password may be a short one.
    digest = hashlib.pbkdf2_hmac("sha256", url.encode(errors="replace"), salt, 100_000)
    scheme = re.sub(r"[^a-z0-9]", "", url.partition(":")[0].lower())[:20]
    return f"{scheme}-{digest.hex()[:8]}"


def _silence_libraries() -> None:
    """Their own messages quote URLs and tokens."""
    for name in ("apprise", "urllib3"):
        logger = logging.getLogger(name)
        logger.addHandler(logging.NullHandler())
        logger.propagate = False
