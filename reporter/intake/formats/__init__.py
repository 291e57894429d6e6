"""Bytes into sheets. The content decides the format, since extensions are often wrong."""

import re
from pathlib import Path

from reporter.intake.formats.delimited import decode, read_delimited
from reporter.intake.formats.fast_path import read_parquet, read_tidy
from reporter.intake.formats.html import read_html
from reporter.intake.problems import check_limits, refusal
from reporter.intake.sheet import Block, Sheet
from reporter.intake.vocabulary import Vocabulary
from reporter.messages import N_
from reporter.settings.intake import IntakeSettings

# The first bytes of a Parquet file; and of xlsx or ods, and xls.
PARQUET_START, WORKBOOK_STARTS = b"PAR1", (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def open_file(
    path: Path,
    vocabulary: Vocabulary,
    limits: IntakeSettings,
    encoding: str = "",
    as_sheets: bool = False,
) -> Block | list[Sheet]:
    """A ready block if the file has one header row over records; otherwise its raw sheets."""
    megabytes = path.stat().st_size / 1e6
    check_limits(limits, max_file_mb=megabytes)
    with path.open("rb") as file:
        start = file.read(4)
    if start == PARQUET_START:
        return read_parquet(path, vocabulary, limits)
    is_workbook = start in WORKBOOK_STARTS
    if not (is_workbook or encoding or as_sheets):
        tidy = read_tidy(path, vocabulary, limits)
        if tidy is not None:
            return tidy
    check_limits(limits, max_unpacked_mb=megabytes)
    if is_workbook:
        from reporter.intake.formats.workbook import read_workbook

        return read_workbook(path.read_bytes(), limits)
    text = decode(path.read_bytes(), encoding)
    if not text.strip():
        raise refusal("unreadable", N_("The file is empty, as a failed export leaves it."))
    if re.match(r"\s*(<[?!][^>]*>\s*)*<(\w+:)?Workbook\b", text):
        from reporter.intake.formats.spreadsheet_xml import read_spreadsheet_xml

        return read_spreadsheet_xml(text, limits)
    if re.match(r"\s*<(!doctype|!--|\?xml|html|head|body|meta|table|div|style)", text, re.I):
        return [read_html(text, limits)]
    return [read_delimited(text, vocabulary, limits)]
