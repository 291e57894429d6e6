import datetime as dt
from typing import Literal, Self
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator, model_validator

from bankrisk.methods.payment_index.options import PaymentIndexParameters, Weights
from bankrisk.options import Share
from reporter.settings.section import ModelSection, Month, Section

LogField = Literal["submitted", "settled", "sender", "receiver", "amount", "kind", "date"]


class PaymentLogSettings(Section):
    """How a `transactions` log becomes daily figures."""

    columns: dict[LogField, str] = Field(default_factory=dict)
    """The log's own headings where they differ, such as `{ sender = "Pengirim" }`."""
    queue_seconds: int = Field(60, ge=0, le=86_400)
    """A payment counts as queued when it waits longer than this, or never settles."""
    zones: tuple[str, str] = ("10:00", "14:00")
    """When the second and third throughput zones begin."""
    loan_kinds: tuple[str, ...] = Field(("interbank",), min_length=1)
    """The values of `kind`, in any case, that mark a loan from sender to receiver."""
    timezone: str = ""
    """The payment system's zone, such as `Asia/Jakarta`. Needed only if times carry an offset."""
    time_format: str = ""
    """How times are written if not year first, such as `%d/%m/%Y %H:%M:%S`."""
    decimal_comma: bool = False
    """Amounts in CSV logs are written as `1.234,5`."""

    @field_validator("zones")
    @classmethod
    def _times_in_order(cls, zones: tuple[str, str]) -> tuple[str, str]:
        try:
            second, third = (dt.datetime.strptime(zone, "%H:%M") for zone in zones)
        except ValueError:
            raise ValueError('write each time as "HH:MM"') from None
        if second >= third:
            raise ValueError("the third zone must begin after the second")
        return zones

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            return name and ZoneInfo(name).key
        except (KeyError, ValueError, OSError):
            raise ValueError(f'"{name}" is not a time zone such as "Asia/Jakarta"') from None

    @model_validator(mode="after")
    def _offsets_have_a_zone(self) -> Self:
        if "%z" in self.time_format.lower() and not self.timezone:
            raise ValueError("a time_format with an offset needs timezone too")
        return self


class PaymentIndexSettings(ModelSection, PaymentIndexParameters):
    """The payment-system index."""

    base: tuple[Month, ...] = ()
    """The first and last month of a fixed base that holds a crisis. Empty: all months so far."""
    throughput_guideline: Weights = (0.3, 0.3, 0.4)
    """The share of a day's value that should settle in each of the three zones."""
    min_days_share: Share = 0.75
    """A month is provisional when it has less than this share of its usual number of days."""
    aftermath_months: int = Field(6, ge=0)
    """Months after an event that count neither as stress nor as calm in the track record."""
    stability_index: str = "stability_index"
    """A `macro` column, rising with stress, on which `reporter calibrate` regresses the parts."""
    log: PaymentLogSettings = Field(default_factory=PaymentLogSettings)

    @field_validator("base")
    @classmethod
    def _first_and_last(cls, base: tuple[str, ...]) -> tuple[str, ...]:
        if base and (len(base) != 2 or base[0] >= base[1]):
            raise ValueError('give a first and a later last month, such as ["2005-01", "2015-12"]')
        return base
