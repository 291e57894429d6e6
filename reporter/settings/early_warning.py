from reporter.settings.section import Method, Section


class EarlyWarningSettings(Section):
    """The early-warning indicators."""

    method: Method = "default"
    """`default` works in real time; `paper` follows the publication, look-ahead and all."""
