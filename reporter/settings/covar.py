from reporter.settings.section import Method, Section


class CovarSettings(Section):
    """CoVaR."""

    method: Method = "default"
    """`default` works in real time; `paper` follows the publication, look-ahead and all."""
