from reporter.settings.section import LanguageCode, Section


class ReportSettings(Section):
    """The look of the bulletin and the workbook."""

    institution: str = ""
    """Printed at the head of the bulletin."""
    languages: tuple[LanguageCode, ...] = ("en",)
    """Languages of the full edition, besides those that recipients ask for."""
