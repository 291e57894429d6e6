from reporter.settings.section import LanguageCode, Section


class ScheduleSettings(Section):
    """When editions are due."""


class DeliverySettings(Section):
    """Sign-off and sending."""


class Recipient(Section):
    """Someone who gets each edition."""

    email: str
    """One address."""
    audience: str = "full"
    """`full`, `anonymous` or `bank:CODE`."""
    language: LanguageCode = "en"
    """`en` or `id`."""
