import base64
import io
import re
import shutil
import subprocess
import time

import pypdf
import pytest
from PIL import Image

from reporter.errors import FailedError
from reporter.publish import fonts
from reporter.publish.pdf import system_versions, write_pdf

FONT = (
    '<html lang="id"><title>Title</title>'
    "<style>@font-face { font-family: S; src: url(fonts/sans.ttf) } html { font-family: S }</style>"
)


@pytest.fixture(params=["harfbuzz", "fonttools"])
def subsetter(request, monkeypatch):
    if request.param == "fonttools":
        monkeypatch.setattr("weasyprint.text.ffi.harfbuzz_subset", None)
        monkeypatch.setattr("weasyprint.pdf.fonts.harfbuzz_subset", None)
    elif system_versions()["subsetter"] != "harfbuzz":
        pytest.skip("HarfBuzz's subsetter is not installed")
    return request.param


def opened(html, resources=None):
    return pypdf.PdfReader(io.BytesIO(write_pdf(html, resources or {})))


def tags(element):
    element = element.get_object()
    if isinstance(element, dict):
        yield element
        for child in element.get("/K", []):
            yield from tags(child)


def logo(mode, kind):
    file = io.BytesIO()
    Image.new("RGB", (8, 8), (200, 30, 40)).convert(mode).save(file, kind)
    return file.getvalue()


def logos():
    """A page with a PNG, a CMYK JPEG, and the same JPEG inside an SVG."""
    cmyk = logo("CMYK", "JPEG")
    svg = (
        '<svg xmlns="http://www.w3.org/2000/svg" width="8" height="8"><image width="8" height="8" '
        f'href="data:image/jpeg;base64,{base64.b64encode(cmyk).decode()}"/></svg>'
    )
    files = {"a.png": logo("RGBA", "PNG"), "b.jpg": cmyk, "c.svg": svg.encode()}
    return FONT + "".join(f'<img src="{name}" alt="Logo">' for name in files), files


def test_the_same_page_gives_the_same_bytes_later(subsetter, monkeypatch):
    monkeypatch.delenv("SOURCE_DATE_EPOCH", raising=False)
    first = write_pdf(f"{FONT}<p>Text</p>", {})
    time.sleep(1.1)
    assert write_pdf(f"{FONT}<p>Text</p>", {}) == first


@pytest.mark.parametrize("font", ["S", "serif"], ids=["our font", "the machine's"])
def test_what_is_extracted_is_what_was_written(subsetter, font):
    text = "After the thrift left, official inflows fell"
    page = opened(f'{FONT}<p style="font-family: {font}">{text}').pages[0]
    assert page.extract_text() == text


def test_the_versions_name_the_subsetter_in_use(subsetter):
    assert system_versions()["subsetter"] == subsetter


def test_a_subsetter_too_old_for_weasyprint_does_not_count(monkeypatch):
    class Old:
        def hb_version_atleast(self, *wanted):
            return wanted <= (2, 7, 4)

    monkeypatch.setattr("weasyprint.text.ffi.harfbuzz", Old())
    found = system_versions()
    assert (found["harfbuzz"], found["subsetter"]) == ("2.7.4", "fonttools")


def test_the_versions_change_with_the_fonts_of_the_machine(monkeypatch, tmp_path):
    (tmp_path / "fonts.conf").write_text(f"<fontconfig><dir>{tmp_path}</dir></fontconfig>")
    monkeypatch.setenv("FONTCONFIG_FILE", str(tmp_path / "fonts.conf"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    before = system_versions()
    shutil.copy(fonts.font_files()["sans"], tmp_path)
    (tmp_path / "fonts.conf").write_text(
        f"<fontconfig><dir>{tmp_path}</dir><cachedir>{tmp_path}/new</cachedir></fontconfig>"
    )
    assert system_versions()["fonts"] != before["fonts"]


def test_the_file_declares_tagged_pdf_a_and_its_language():
    reader = opened(f"{FONT}<p>Text</p>")
    assert (reader.xmp_metadata.pdfaid_part, reader.xmp_metadata.pdfaid_conformance) == ("2", "A")
    assert reader.root_object["/OutputIntents"]
    assert reader.root_object["/Lang"] == "id"


def test_a_cell_is_tagged_with_the_heads_of_its_row_and_column():
    table = "<table><thead><tr><th>Bank<th>May<tbody><tr><th>A<td>1<tr><th>B<td>2</table>"
    found = list(tags(opened(FONT + table).root_object["/StructTreeRoot"]))
    _, may, a, b = (tag["/ID"] for tag in found if tag.get("/S") == "/TH")
    heads = [tag["/A"]["/Headers"] for tag in found if tag.get("/S") == "/TD"]
    assert heads == [[a, may], [b, may]]


def test_a_template_with_no_language_or_description_still_prints(caplog):
    assert opened('<img src="a.png" alt="">', {"a.png": logo("RGB", "PNG")}).pages
    assert "Screen readers will lack" in caplog.text


def test_a_logo_keeps_its_colour_with_neither_cmyk_nor_smoothing():
    images = opened(*logos()).pages[0].images
    assert len(images) == 3
    for image in images:
        stored = image.indirect_reference.get_object()
        assert stored["/ColorSpace"] == "/DeviceRGB"
        assert "/Interpolate" not in stored
        assert image.image.getpixel((4, 4))[:3] == pytest.approx((200, 30, 40), abs=4)


@pytest.mark.skipif(not shutil.which("verapdf"), reason="veraPDF is not on the path")
def test_verapdf_accepts_a_page_with_logos(tmp_path):
    (tmp_path / "a.pdf").write_bytes(write_pdf(*logos()))
    command = ["verapdf", "--flavour", "2a", "--format", "text", tmp_path / "a.pdf"]
    assert subprocess.run(command, capture_output=True, text=True).stdout.startswith("PASS")


def test_a_character_that_no_font_draws_is_warned_of(caplog):
    write_pdf(f"{FONT}<p>Bank \U0010fffd", {})
    assert "No font can draw U+10FFFD" in caplog.text


def test_ordinary_text_gives_no_warning(caplog):
    write_pdf(f"{FONT}<p>Bank Ελλάδα Россия", {})
    assert not [record for record in caplog.records if record.name.startswith("reporter")]


@pytest.mark.parametrize(
    ("text", "font"),
    [("ธนาคาร", "Noto Sans Thai"), ("銀行、は", "Noto Sans CJK"), ("بنك", "Noto Sans Arabic")],
)
def test_the_warning_names_the_font_to_install(text, font):
    (warning,) = fonts.missing_font_warnings(set(text))
    assert re.search(rf"Install the font {font} \(", warning)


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


def test_a_heatmaps_letters_stand_under_their_months_however_its_cells_are_joined():
    letters = "NNNNGGNSSS"
    style = "table { width: 500px; table-layout: fixed; text-align: center } td { padding: 0 }"
    style += ".run { text-align-last: justify }"
    cells = "".join(f'<td class="{letter}">{letter}</td>' for letter in letters)
    rows = f"<thead><tr>{'<td></td>' * 11}</tr></thead><tbody><tr><th></th>{cells}</tr></tbody>"

    def places(kind):
        pdf = write_pdf(f'{FONT}<style>{style}</style><table class="{kind}">{rows}', {})
        boxes = subprocess.run(["pdftotext", "-bbox", "-", "-"], input=pdf, capture_output=True)
        return re.findall(r'xMin="([\d.]+)"[^>]*>\s*([NGS])\s*<', boxes.stdout.decode())

    if not shutil.which("pdftotext"):
        pytest.skip("Poppler is not installed")
    apart, joined = places("grid"), places("grid heat")
    assert "".join(letter for _, letter in joined) == letters
    assert [float(x) for x, _ in joined] == pytest.approx([float(x) for x, _ in apart], abs=1)
    assert joined != apart
