from pydantic import Field

from reporter.settings.section import Section


class ConsoleSettings(Section):
    """The browser console."""

    host: str = Field("127.0.0.1", min_length=1)
    """The address that `reporter serve` listens on. A change needs a restart."""
    port: int = Field(8750, ge=0, le=65535)
    """Its port, unless `--port` is given; 0 takes a free one. A change needs a restart."""
