from reporter.settings.section import Method, Section


class StressTestSettings(Section):
    """The liquidity stress test."""

    method: Method = "default"
    """`default` works in real time; `paper` follows the publication, look-ahead and all."""
