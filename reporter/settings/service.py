import datetime as dt
import re
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field, field_validator, model_validator

from reporter.audience import Audience
from reporter.settings.section import LanguageCode, Month, Section

_DOMAIN = r"[A-Za-z0-9]([A-Za-z0-9-]*[A-Za-z0-9])?(\.[A-Za-z0-9]([A-Za-z0-9-]*[A-Za-z0-9])?)*"
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_WORD = r"[A-Za-z0-9_+'&=-]+"


def checked_address(text: str) -> str:
    if len(text) > 254 or not re.fullmatch(rf"{_WORD}(\.{_WORD})*@{_DOMAIN}", text):
        raise ValueError(f"{text!r} is not one plain address such as board@example.org")
    return text


Address = Annotated[str, AfterValidator(checked_address)]
AudienceName = Annotated[str, AfterValidator(Audience)]
Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


class ScheduleSettings(Section):
    """When editions are due."""

    timezone: str = "Asia/Jakarta"
    """The zone of `time`, and of every time that is printed."""
    day: int = Field(10, ge=1, le=31)
    """May's edition is due on this day of June, or on June's last day if it has no such day."""
    working_day: int | None = Field(None, ge=1, le=23)
    """In place of `day`: the nth working day, or the last if the month has fewer."""
    time: str = "07:00"
    """The time of day at which an edition falls due."""
    country: str = "ID"
    """Whose holidays are not working days, as an ISO code. Blank for none."""
    weekend: tuple[Weekday, ...] = Field(("sat", "sun"), max_length=3)
    """The days of the week that are not working days."""
    extra_holidays: tuple[dt.date, ...] = ()
    """Further days that are not working days, such as `[2028-02-25]`."""
    holidays_listed_through: int | None = Field(None, ge=1900, le=2199)
    """The last year for which `extra_holidays` is complete. Up to it, no alert says that the
    country's holidays are not known."""
    first_period: Month | None = None
    """Nothing earlier is ever caught up or sent. Unset, the schedule starts from the month that
    was last due at its first pass."""
    wait_days: int = Field(10, ge=0, le=60)
    """How long a due edition waits for late tables before it goes ahead as provisional."""
    recheck_months: int = Field(3, ge=0, le=24)
    """How many of the latest editions get a draft revision when revised data changes a level."""
    poll_seconds: float = Field(60, ge=0.1, le=3600)
    """How often `reporter serve` asks what is due."""
    fetch_minutes: float = Field(15, ge=0)
    """How often `reporter serve` queries the databases. It also does when a month falls due."""
    retry_minutes: float = Field(15, ge=0)
    """How long before an edition that failed is tried again, if no input has changed."""
    time_limit_minutes: float = Field(60, gt=0, le=1440)
    """A scheduler's pass or a queued job that takes longer is stopped, and the operator told."""
    queue_length: int = Field(10, ge=1)
    """The most jobs from the console that may wait at once."""

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @field_validator("timezone")
    @classmethod
    def _zone_exists(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError(f"{name!r} is not a time zone such as Asia/Jakarta") from None
        return name

    @field_validator("time")
    @classmethod
    def _time_of_day(cls, text: str) -> str:
        if not re.fullmatch(r"([01][0-9]|2[0-3]):[0-5][0-9]", text):
            raise ValueError('write the time as "HH:MM", from "00:00" to "23:59"')
        return text

    @model_validator(mode="after")
    def _one_calendar(self) -> Self:
        if self.working_day and "day" in self.model_fields_set:
            raise ValueError("set day or working_day, not both")
        if self.working_day and self.country:
            import holidays

            try:
                holidays.country_holidays(self.country)
            except NotImplementedError:
                raise ValueError(f"no holidays are known for country {self.country!r}") from None
        return self


class OAuthSettings(Section):
    """Logging in with a token (XOAUTH2) in place of a password, as Microsoft 365 asks."""

    token_url: str = ""
    """Where tokens are issued for client credentials. Blank to log in with a password."""
    scope: str = "https://outlook.office365.com/.default"
    """What the token is asked for. The default is Microsoft 365's."""
    client_id_env: str = "REPORTER_SMTP_CLIENT_ID"
    """The environment variable that holds the application's id."""
    client_secret_env: str = "REPORTER_SMTP_CLIENT_SECRET"
    """The environment variable that holds its secret."""

    @property
    def is_local(self) -> bool:
        return urlsplit(self.token_url).hostname in _LOOPBACK

    @model_validator(mode="after")
    def _no_secret_in_the_clear(self) -> Self:
        url = urlsplit(self.token_url)
        safe = url.scheme == "https" or (url.scheme == "http" and self.is_local)
        if self.token_url and not (safe and url.hostname and url.username is None):
            raise ValueError("token_url must start with https:// and hold no login")
        return self


class SmtpSettings(Section):
    """The mail server."""

    host: str = Field("localhost", min_length=1)
    """Its name, which its certificate must bear."""
    port: int = Field(587, ge=1, le=65535)
    """Usually 587 for `starttls`, 465 for `tls` and 25 for `none`."""
    security: Literal["starttls", "tls", "none"] = "starttls"
    """`starttls`, `tls` or `none`. The certificate is always verified."""
    ca_file: str = ""
    """A PEM file of the authority that signed the certificate, if the system does not know it.
    A root or an intermediate authority will do."""
    greeting: str = Field("", pattern=rf"^({_DOMAIN}|\[[0-9A-Za-z:.]+\])?$")
    """The name that we give the server (EHLO). Blank for this machine's name if that has a domain,
    or else its address, as in `[192.0.2.7]`."""
    sender: Address | None = None
    """The address that mail comes from. No mail is sent until it is set."""
    sender_name: str = Field("", max_length=100)
    """The name shown beside that address."""
    username: str = ""
    """Blank for a server that needs no login."""
    password_env: str = "REPORTER_SMTP_PASSWORD"
    """The environment variable that holds the password."""
    password_file: str = ""
    """A file that holds the password, used in place of the variable."""
    timeout_seconds: float = Field(60, gt=0, le=600)
    """How long to wait for each answer."""
    max_megabytes: float = Field(20, gt=0)
    """A larger mail is an error. Encoding makes attachments 1.37 times their size."""
    oauth: OAuthSettings = Field(default_factory=OAuthSettings)

    @model_validator(mode="after")
    def _no_password_in_the_clear(self) -> Self:
        if self.oauth.token_url and not self.username:
            raise ValueError("oauth needs a username: the mailbox that sends")
        if self.username and self.security == "none" and self.host not in _LOOPBACK:
            raise ValueError('a login on another machine needs security = "starttls" or "tls"')
        return self


class Folder(Section):
    """A shared folder that gets each edition."""

    path: str = Field(min_length=1)
    """It must exist. A relative path starts at the workspace."""
    audience: AudienceName = "full"
    """`full`, `anonymous` or `bank:CODE`."""
    language: LanguageCode = "en"
    """`en` or `id`."""


class DeliverySettings(Section):
    """Sign-off and sending."""

    approval: bool = True
    """`false` sends without sign-off, except an edition that is held for doubtful data."""
    approval_days: float = Field(3, gt=0, le=28)
    """The operator is told when the month's due draft has waited this long for approval."""
    second_person: bool = False
    """Nobody may approve a revision that they made, or whose comment or override they wrote."""
    allowed_domains: tuple[str, ...] = ()
    """If any is given, no mail goes to an address outside these domains."""
    withdrawn: tuple[str, ...] = ()
    """Addresses and folders that get nothing more, not even corrections of what they were sent."""
    operators: tuple[Address, ...] = ()
    """The addresses that get alerts."""
    retry_minutes: float = Field(5, gt=0)
    """The wait after a first deferral. It doubles with each further one, up to six hours."""
    max_attempts: int = Field(15, ge=1, le=1000)
    """A delivery that is deferred this many times has failed."""
    after_unknown: Literal["hold", "resend"] = "hold"
    """When it is unknown whether the server took a mail: `hold` it for a person, or `resend` it
    under the same Message-ID."""
    smtp: SmtpSettings = Field(default_factory=SmtpSettings)
    folders: tuple[Folder, ...] = ()

    @field_validator("allowed_domains")
    @classmethod
    def _plain_domains(cls, domains: tuple[str, ...]) -> tuple[str, ...]:
        for domain in domains:
            if not re.fullmatch(_DOMAIN, domain):
                raise ValueError(f"{domain!r} is not a domain such as example.org")
        return tuple(domain.lower() for domain in domains)

    def allows(self, address: str) -> bool:
        domain = address.rpartition("@")[2].lower()
        return not self.allowed_domains or domain in self.allowed_domains


class Recipient(Section):
    """Someone who gets each edition."""

    email: Address
    """One address."""
    name: str = Field("", max_length=100)
    """The name shown beside it."""
    audience: AudienceName = "full"
    """`full`, `anonymous` or `bank:CODE`."""
    language: LanguageCode = "en"
    """`en` or `id`."""
