"""The two kinds of error that a user sees as a message instead of a traceback."""

from reporter.messages import Message, Verbatim, join_messages


class MessageError(Exception):
    """``RefusedError(N_("There is no user %(name)s."), name=name)``. ``str()`` is the English.

    Further positional arguments are further lines. A line or value that is a ``Message``, or
    one of these errors, is translated with the sentence. Any other is printed as ``str()`` has it.
    """

    def __init__(self, text: object, /, *lines: object, **values: object) -> None:
        if isinstance(text, str) and not isinstance(text, Verbatim):
            text = Message(text, {name: as_value(value) for name, value in values.items()})
        alone = text if isinstance(text, Message) and not lines else None
        self.message: Message = alone or join_messages(map(as_value, (text, *lines)))
        super().__init__(self.message)


class RefusedError(MessageError):
    """Input, settings or usage that we will not guess at. Exit status 2."""


class FailedError(MessageError):
    """A valid request that could not be carried out. Exit status 1."""


def as_value(value: object) -> Message | int | str:
    if isinstance(value, MessageError):
        return value.message
    return value if isinstance(value, Message | int) else Verbatim(value)
