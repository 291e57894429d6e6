"""The two kinds of error that a user sees as a message instead of a traceback."""


class RefusedError(Exception):
    """Input, settings or usage that we will not guess at. Exit status 2."""


class FailedError(Exception):
    """Work that was rightly asked for and could not be done. Exit status 1."""
