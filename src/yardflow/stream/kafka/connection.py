"""How to reach Kafka, and what this installation's topics are called."""

import re
import ssl
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from yardflow.schemas.errors import InputError, quote
from yardflow.schemas.topics import DEFAULT_PREFIX

# Plans for a large site, and dead letters with their added headers, can pass Kafka's usual 1 MB.
LARGEST_OUTPUT_BYTES = 16 * 1024 * 1024

_ADDRESS = re.compile(r"(\[[0-9a-fA-F:]+\]|[\w.-]+):(\d{1,5})", re.ASCII)
_PREFIX = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,99}")


class BrokerError(Exception):
    """Kafka cannot be reached, or will not do what it was asked."""


@dataclass(frozen=True)
class Connection:
    broker: str = "127.0.0.1:9092"
    prefix: str = DEFAULT_PREFIX
    tls: bool = False
    tls_ca: Path | None = None
    tls_cert: Path | None = None
    tls_key: Path | None = None
    sasl_mechanism: str | None = None
    sasl_username: str | None = None
    sasl_password: str | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        for server in self.servers:
            address = _ADDRESS.fullmatch(server)
            if not address or not 0 < int(address[2]) < 65_536:
                # What comes before an @ is most likely a password.
                shown = quote(server.rpartition("@")[2])
                raise InputError(f"--broker: should be HOST:PORT and nothing else (got {shown})")
        if not _PREFIX.fullmatch(self.prefix):
            raise InputError(
                "--prefix: should be up to 100 letters, digits, dots, hyphens and underscores "
                f"(got {quote(self.prefix)})"
            )
        sasl = (self.sasl_mechanism, self.sasl_username, self.sasl_password)
        if any(sasl) and not all(sasl):
            raise InputError(
                "SASL needs all of --sasl-mechanism, --sasl-username and YARDFLOW_SASL_PASSWORD"
            )
        if self.tls_key and not self.tls_cert:
            raise InputError("--tls-key: needs --tls-cert")

    @property
    def servers(self) -> list[str]:
        return [server.strip() for server in self.broker.split(",")]

    def topic(self, name: str) -> str:
        return f"{self.prefix}.{name}"

    @cached_property
    def ssl_context(self) -> ssl.SSLContext | None:
        if not (self.tls or self.tls_ca or self.tls_cert):
            return None
        place = f"--tls-ca {self.tls_ca}"
        try:
            context = ssl.create_default_context(cafile=self.tls_ca)
            if self.tls_cert:
                place = f"--tls-cert {self.tls_cert}"
                context.load_cert_chain(self.tls_cert, self.tls_key, password="")
        except OSError as error:
            raise InputError(f"{place}: cannot be loaded: {error.strerror}") from None
        return context

    def client_options(self) -> dict[str, Any]:
        """Arguments for any aiokafka client."""
        protocol = "SSL" if self.ssl_context else "PLAINTEXT"
        options: dict[str, Any] = {
            "bootstrap_servers": self.servers,
            "client_id": "yardflow",
            "security_protocol": f"SASL_{protocol}" if self.sasl_mechanism else protocol,
            "ssl_context": self.ssl_context,
        }
        if self.sasl_mechanism:
            options |= {
                "sasl_mechanism": self.sasl_mechanism,
                "sasl_plain_username": self.sasl_username,
                "sasl_plain_password": self.sasl_password,
            }
        return options
