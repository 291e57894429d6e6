"""HTML into PDF/A, from nothing but the resources that it is handed."""

import hashlib
import io
import logging
import mimetypes
import threading
from collections.abc import Mapping
from typing import Any

from reporter.errors import FailedError
from reporter.messages import N_, Verbatim
from reporter.publish.fonts import font_files

LIBRARIES_NEEDED = N_(
    "WeasyPrint needs the Pango system library to write a PDF. Install it, then try again:"
)
_HOW_TO_INSTALL = """\
  Debian, Ubuntu  sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  Fedora          sudo dnf install pango
  macOS           brew install pango
  Windows         install MSYS2, then run: pacman -S mingw-w64-x86_64-pango"""


class _Errors(logging.Handler):
    """WeasyPrint only logs an image or a font that it could not use."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.found: list[str] = []
        self._thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        text = record.getMessage()
        grave = record.levelno >= logging.ERROR or "cannot be loaded" in text
        if grave and record.thread == self._thread:
            self.found.append(text)


def require_weasyprint() -> Any:
    try:
        import weasyprint
    except OSError as error:
        raise FailedError(LIBRARIES_NEEDED, Verbatim(f"{_HOW_TO_INSTALL}\n({error})")) from error
    return weasyprint


def write_pdf(html: str, resources: Mapping[str, bytes]) -> bytes:
    """``resources`` are the images by relative path. The fonts are at ``fonts/NAME.ttf``."""
    weasyprint = require_weasyprint()
    from weasyprint.text.ffi import harfbuzz_subset
    from weasyprint.urls import FatalURLFetchingError

    fonts = {f"fonts/{name}.ttf": path.read_bytes() for name, path in font_files().items()}
    if harfbuzz_subset is None:
        fonts = {name: _without_ligatures(font) for name, font in fonts.items()}
    errors, log = _Errors(), logging.getLogger("weasyprint")
    log.addHandler(errors)
    try:
        fetcher = _fetcher({**resources, **fonts})
        pdf = weasyprint.HTML(string=html, base_url="file:///", url_fetcher=fetcher).write_pdf(
            pdf_variant="pdf/a-2u",
            pdf_identifier=hashlib.sha256(html.encode()).hexdigest()[:32].encode(),
            # Without HarfBuzz, subsetting stamps each font with the time of day.
            full_fonts=harfbuzz_subset is None,
        )
    except FatalURLFetchingError as error:
        raise FailedError(
            N_("The bulletin could not be made: %(error)s"), error=error.__cause__
        ) from None
    finally:
        log.removeHandler(errors)
    if errors.found:
        raise FailedError(
            N_("The bulletin could not be made: %(error)s"), error="; ".join(errors.found)
        )
    return bytes(pdf)


def _without_ligatures(content: bytes) -> bytes:
    """A font that is embedded whole has no text for its ligatures, so "ft" could not be found."""
    from fontTools.ttLib import TTFont

    font, file = TTFont(io.BytesIO(content), recalcTimestamp=False), io.BytesIO()
    del font["GSUB"]
    font.save(file)
    return file.getvalue()


def _fetcher(resources: Mapping[str, bytes]) -> Any:
    from urllib.parse import unquote

    from weasyprint.urls import URLFetcher, URLFetcherResponse

    class FromMemory(URLFetcher):  # type: ignore[misc]
        def fetch(self, url: str, headers: Any = None) -> Any:
            if url.startswith("data:"):
                return super().fetch(url, headers)
            name = unquote(url.removeprefix("file:///"))
            if name not in resources:
                raise ValueError(f'"{name}" is not a chart, a font or a file in templates/.')
            kind = mimetypes.guess_type(name)[0] or "application/octet-stream"
            return URLFetcherResponse(url, resources[name], {"Content-Type": kind})

    return FromMemory(allowed_protocols={"data"}, fail_on_errors=True)


if __name__ == "__main__":
    try:
        require_weasyprint()
    except FailedError as missing:
        raise SystemExit(str(missing)) from None
