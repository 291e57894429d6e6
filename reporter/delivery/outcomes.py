"""How a delivery can go wrong. Each error's text is safe to log and to show."""


class DeferredError(Exception):
    """Not delivered, and worth trying again."""


class ServerError(DeferredError):
    """No mail can go for now: the fault is in the server, the way to it, or the login."""


class RejectedError(Exception):
    """Not delivered, and trying again would not help."""


class UnknownError(Exception):
    """The mail was handed over and no answer came, so it may or may not arrive."""
