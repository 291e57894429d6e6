from ipaddress import ip_address
from typing import Annotated

from pydantic import Field, StringConstraints, field_validator

from reporter.settings.section import Section

HostName = Annotated[
    str, StringConstraints(pattern=r"^([A-Za-z0-9._-]+|\[[0-9A-Fa-f:.]+\])$", to_lower=True)
]


class ConsoleSettings(Section):
    """The browser console. A change needs a restart of `reporter serve`."""

    host: str = Field("127.0.0.1", min_length=1)
    """The address that `reporter serve` listens on."""
    port: int = Field(8750, ge=0, le=65535)
    """Its port, unless `--port` is given; 0 takes a free one."""
    names: tuple[HostName, ...] = ()
    """Host names, without a port, under which browsers reach it, besides `host` and loopback."""
    tls_proxy: str = ""
    """The IP address of a TLS proxy in front of it. Cookies then travel by HTTPS only."""
    login_hours: float = Field(8, gt=0, le=24 * 31)
    """How long a login lasts."""
    login_attempts: int = Field(5, ge=1)
    """Failed logins that lock a user name; four times as many lock the address they came from."""
    lockout_minutes: float = Field(15, gt=0)
    """How long a failed login counts."""
    upload_mb: float = Field(100, gt=0)
    """The largest file that may be uploaded."""
    waiting_uploads: int = Field(20, ge=1)
    """The most uploads that may wait to be accepted or discarded."""

    @field_validator("tls_proxy")
    @classmethod
    def _one_address(cls, address: str) -> str:
        return address and str(ip_address(address))
