from reporter.settings.section import Section


class ConsoleSettings(Section):
    """The browser console."""
