from reporter.settings.section import Method, Section


class BankRunsSettings(Section):
    """Bank-run detection."""

    method: Method = "default"
    """`default` works in real time; `paper` follows the publication, look-ahead and all."""
