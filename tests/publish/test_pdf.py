import io
import time

import pypdf
import pytest

from reporter.errors import FailedError
from reporter.publish import fonts
from reporter.publish.pdf import write_pdf

FONT = "<style>@font-face { font-family: S; src: url(fonts/sans.ttf) } p { font-family: S }</style>"


def test_the_same_page_gives_the_same_bytes_later():
    first = write_pdf(f"{FONT}<p>Text</p>", {})
    time.sleep(1.1)
    assert write_pdf(f"{FONT}<p>Text</p>", {}) == first


def test_the_file_declares_pdf_a():
    reader = pypdf.PdfReader(io.BytesIO(write_pdf(f"{FONT}<p>Text</p>", {})))
    assert reader.xmp_metadata.pdfaid_part == "2"
    assert reader.root_object["/OutputIntents"]


def test_a_missing_chart_fails_the_build():
    with pytest.raises(FailedError, match=r"charts/1\.svg"):
        write_pdf('<img src="charts/1.svg">', {})


def test_a_corrupt_chart_fails_the_build():
    with pytest.raises(FailedError, match=r"charts/1\.svg"):
        write_pdf('<img src="charts/1.svg">', {"charts/1.svg": b"<svg"})


def test_a_missing_font_fails_the_build(monkeypatch):
    monkeypatch.setitem(fonts._FILES, "sans", ("font_source_sans_pro", "files/Gone.ttf"))
    with pytest.raises(FailedError, match=r"Gone\.ttf is missing"):
        write_pdf("<p>Text</p>", {})


def test_a_corrupt_font_fails_the_build():
    page = "<style>@font-face { font-family: H; src: url(house.ttf) }</style><p>Text</p>"
    with pytest.raises(FailedError, match="cannot be loaded"):
        write_pdf(page, {"house.ttf": b"not a font"})


@pytest.mark.parametrize(
    "tag", ['<img src="%s">', '<link rel="attachment" href="%s">', "<style>@import '%s';</style>"]
)
def test_a_template_cannot_read_a_file_outside_its_folder(tmp_path, tag):
    outside = tmp_path / "outside.svg"
    outside.write_text('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>')
    with pytest.raises(FailedError, match="is not a chart, a font or a file in templates/"):
        write_pdf(tag % outside.as_uri(), {})
