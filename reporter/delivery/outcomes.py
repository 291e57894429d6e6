"""How a delivery can go wrong. Each error's text is safe to log and to show."""

from reporter.errors import MessageError


class DeliveryError(MessageError):
    """Not known to have been delivered."""


class DeferredError(DeliveryError):
    """Not delivered, and worth trying again."""


class ServerError(DeferredError):
    """No mail can go for now: the fault is in the server, the way to it, or the login."""


class RejectedError(DeliveryError):
    """Not delivered, and trying again would not help."""


class UnknownError(DeliveryError):
    """The mail was handed over and no answer came, so it may or may not arrive."""
