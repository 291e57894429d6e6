from reporter.settings.section import Method, Section


class PaymentIndexSettings(Section):
    """The payment-system index."""

    method: Method = "default"
    """`default` works in real time; `paper` follows the publication, look-ahead and all."""
