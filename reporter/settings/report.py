from pydantic import Field

from reporter.settings.audiences import AudienceSettings
from reporter.settings.section import LanguageCode, Section


class ReportSettings(Section):
    """The look of the bulletin and the workbook."""

    institution: str = Field("", max_length=120)
    """Printed at the head of the bulletin."""
    classification: str = Field("", max_length=40)
    """Printed on every page. Blank: "Confidential", in the reader's language."""
    colour: str = Field("#17406D", pattern=r"^#[0-9A-Fa-f]{6}$")
    """The house colour of headings and rules. The colours of the levels never change."""
    logo: str = ""
    """A PNG, JPEG or SVG file in the workspace's `templates/`, such as `logo.png`."""
    languages: tuple[LanguageCode, ...] = Field(("en",), min_length=1)
    """Languages of the full edition, besides those that recipients ask for."""
    watchlist_rows: int = Field(25, ge=1)
    """The most banks that the bulletin's watchlist shows. The workbook has them all."""
    bank_pages: int = Field(3, ge=0)
    """The most banks that get a page. A small bank's standing alarm gets one only in the annex."""
    technical_annex: bool = False
    """Adds each model's rules, track record and tables, and the charts of calm models."""
    audiences: AudienceSettings = Field(default_factory=AudienceSettings)
