"""HTML into tagged PDF/A, from nothing but the resources that it is handed."""

import ctypes.util
import hashlib
import io
import logging
import mimetypes
import os
import re
import sys
import threading
from collections.abc import Mapping
from functools import cache
from typing import Any

from reporter.errors import FailedError
from reporter.messages import N_, Verbatim
from reporter.publish.fonts import font_files, missing_font_warnings, system_fonts
from reporter.publish.pdf_tables import prepare_tables

log = logging.getLogger(__name__)

LIBRARIES_NEEDED = N_(
    "WeasyPrint needs the Pango system library to write a PDF. Install it, then try again:"
)
_HOW_TO_INSTALL = """\
  Debian, Ubuntu  sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  Fedora          sudo dnf install pango
  macOS           brew install pango
  Windows         install MSYS2, then run: pacman -S mingw-w64-x86_64-pango"""
_NO_GLYPH = re.compile(r"\.notdef glyph .*\(U\+([0-9A-F]+)\)", re.DOTALL)
# A workspace's own template may leave these out, and its bulletin must still be made.
_UNDESCRIBED = re.compile('required alt description|required "lang" attribute')


class _Faults(logging.Handler):
    """WeasyPrint only logs an image, a font or a character that it could not use."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.errors: list[str] = []
        self.undrawn: set[str] = set()
        self._thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread != self._thread:
            return
        text = record.getMessage()
        if missing := _NO_GLYPH.fullmatch(text):
            self.undrawn.add(chr(int(missing[1], 16)))
        elif _UNDESCRIBED.search(text):
            log.warning("Screen readers will lack a part of the bulletin. %s", text)
        elif record.levelno >= logging.ERROR or "cannot be loaded" in text:
            self.errors.append(text)


def require_weasyprint() -> Any:
    search = ctypes.util.find_library
    if sys.platform == "linux" and "weasyprint" not in sys.modules:
        # It tries each library's Windows names first, and each search starts three programs.
        ctypes.util.find_library = lambda name: None
    try:
        import weasyprint
    except OSError as error:
        raise FailedError(LIBRARIES_NEEDED, Verbatim(f"{_HOW_TO_INSTALL}\n({error})")) from error
    finally:
        ctypes.util.find_library = search
    return weasyprint


@cache
def warm_up() -> None:
    """Much of WeasyPrint is loaded only by its first page."""
    write_pdf('<html lang="en"><title>1</title><table><tr><td>1</table>', {})


def write_pdf(html: str, resources: Mapping[str, bytes]) -> bytes:
    """``resources`` are the images by relative path. The fonts are at ``fonts/NAME.ttf``."""
    weasyprint = require_weasyprint()
    from weasyprint.urls import FatalURLFetchingError

    # Without HarfBuzz's subsetter fontTools does the work, and would stamp each font with the time.
    os.environ["SOURCE_DATE_EPOCH"] = "0"
    fonts = {f"fonts/{name}.ttf": path.read_bytes() for name, path in font_files().items()}
    faults, source = _Faults(), logging.getLogger("weasyprint")
    source.addHandler(faults)
    try:
        fetcher = _fetcher({**resources, **fonts})
        page = weasyprint.HTML(string=html, base_url="file:///", url_fetcher=fetcher)
        prepare_tables(page.etree_element)
        pdf = page.write_pdf(
            pdf_variant="pdf/a-2a",
            pdf_identifier=hashlib.sha256(html.encode()).hexdigest()[:32].encode(),
            finisher=_without_smoothing,
        )
    except FatalURLFetchingError as error:
        raise FailedError(
            N_("The bulletin could not be made: %(error)s"), error=error.__cause__
        ) from None
    finally:
        source.removeHandler(faults)
    if faults.errors:
        raise FailedError(
            N_("The bulletin could not be made: %(error)s"), error="; ".join(faults.errors)
        )
    for warning in missing_font_warnings(faults.undrawn):
        log.warning("%s", warning)
    return bytes(pdf)


def system_versions() -> dict[str, str]:
    """What decides a PDF's bytes and does not come from a Python package."""
    require_weasyprint()
    from weasyprint.text.ffi import harfbuzz, harfbuzz_subset, pango

    at_least, number = harfbuzz.hb_version_atleast, pango.pango_version()
    major = max(n for n in range(100) if at_least(n, 0, 0))
    minor = max(n for n in range(100) if at_least(major, n, 0))
    micro = max(n for n in range(100) if at_least(major, minor, n))
    return {
        "pango": f"{number // 10000}.{number // 100 % 100}.{number % 100}",
        "harfbuzz": f"{major}.{minor}.{micro}",
        # WeasyPrint passes over an older subsetter, though it is installed.
        "subsetter": "harfbuzz" if harfbuzz_subset and at_least(4, 1, 0) else "fonttools",
        "fonts": hashlib.sha256(b"\n".join(system_fonts())).hexdigest(),
    }


def _without_smoothing(_document: object, pdf: Any) -> None:
    """PDF/A forbids an image to ask for interpolation."""
    for item in pdf.objects:
        getattr(item, "extra", {}).pop("Interpolate", None)


def _without_cmyk(content: bytes) -> bytes:
    """The file declares sRGB as its colours, and PDF/A then allows no CMYK image in it."""
    from PIL import Image, ImageCms, ImageOps

    try:
        image = ImageOps.exif_transpose(Image.open(io.BytesIO(content)))
    except OSError:  # WeasyPrint reports a damaged image by its name.
        return content
    if image.mode != "CMYK":
        return content
    if profile := image.info.pop("icc_profile", None):
        srgb = ImageCms.createProfile("sRGB")
        image = (
            ImageCms.profileToProfile(image, io.BytesIO(profile), srgb, outputMode="RGB") or image
        )
    file = io.BytesIO()
    image.convert("RGB").save(file, "PNG", icc_profile=None)
    return file.getvalue()


def _fetcher(resources: Mapping[str, bytes]) -> Any:
    from urllib.parse import unquote

    from weasyprint.urls import URLFetcher, URLFetcherResponse

    class FromMemory(URLFetcher):  # type: ignore[misc]
        def fetch(self, url: str, headers: Any = None) -> Any:
            name = unquote(url.removeprefix("file:///"))
            if url.startswith("data:"):
                response = super().fetch(url, headers)
                content, kind = response.read(), response.content_type
            elif name in resources:
                content = resources[name]
                kind = mimetypes.guess_type(name)[0] or "application/octet-stream"
            else:
                raise ValueError(f'"{name}" is not a chart, a font or a file in templates/.')
            if kind.startswith("image/") and kind != "image/svg+xml":
                content = _without_cmyk(content)
            return URLFetcherResponse(url, content, {"Content-Type": kind})

    return FromMemory(allowed_protocols={"data"}, fail_on_errors=True)


if __name__ == "__main__":
    try:
        require_weasyprint()
    except FailedError as missing:
        raise SystemExit(str(missing)) from None
