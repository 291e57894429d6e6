from reporter.settings.section import Section


class IntakeSettings(Section):
    """Reading input files."""


class Source(Section):
    """How to read files whose form does not settle it."""

    file: str
    """A path under `data/`; `*` matches any text."""
