"""Separated text, in any usual encoding."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from reporter.intake.cells.dates import date_candidates
from reporter.intake.cells.numbers import parse_figure
from reporter.intake.cells.text import leading_spaces
from reporter.intake.problems import at_line, check_limits, damaged, refusal
from reporter.intake.sheet import LABELS_WITHIN, Sheet
from reporter.intake.vocabulary import Vocabulary
from reporter.messages import N_
from reporter.settings.intake import IntakeSettings

_SEPARATORS = "\t;|,"
_SAMPLE_LINES = 100
# Eurostat's first cell. In its files "2.8 b" flags a break in the series, not billions.
_EUROSTAT = re.compile(r"\\time(_period)?\s*$", re.I)
_FLAGS = re.compile(r"^(-?[0-9.]+|:) +[A-Za-z@]{1,5}$")
# SDMX has a decimal point and no thousands, quoted or not.
_SDMX = re.compile(r"\b(TIME[ _]PERIOD|OBS_VALUE)\b")
_ALIGNED = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}( +[-0-9.]+)+\s*")


def decode(data: bytes, encoding: str = "") -> str:
    try:
        text = data.decode(encoding or _encoding_of(data))
    except UnicodeError:
        cause = N_("The text is in an unknown encoding. Save it as UTF-8, or set encoding for it.")
        raise refusal("unreadable", cause, setting={"encoding": "cp1252"}) from None
    if "\x00" in text or text.startswith("%PDF"):
        raise damaged(N_("not text"))
    return text.lstrip("\ufeff").rstrip("\x1a")


def _encoding_of(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    head = data[:4096]
    for half, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if half.count(0) > len(half) / 2:
            return encoding
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        # Detectors guess wildly at a stray accent; whole words of high bytes are another script.
        if not re.search(rb"[\x80-\xff]{4}", data):
            return "cp1252"
        from charset_normalizer import from_bytes

        best = from_bytes(data).best()
        return best.encoding if best else "utf-8"
    return "utf-8"


def read_delimited(text: str, vocabulary: Vocabulary, limits: IntakeSettings) -> Sheet:
    check_limits(limits, max_rows=max(text.count("\n"), text.count("\r")) - 1)
    if hint := re.match(r'"?sep=(.)"?(?=[\r\n])', text, re.I):
        separator, text = hint[1], text[hint.end() :]
    else:
        separator = separator_of(text, vocabulary)
    flat: list[str] = []
    lines: list[int] = []
    widths: list[int] = []
    widest = 0
    # Each different text is held once, however many cells have it.
    known: dict[str, str] = {}
    indents: dict[tuple[int, int], int] = {}
    for line, row, raw in _rows(text, separator, limits):
        if not row and widths and not widths[-1]:
            continue
        if separator != " " and ("  " in raw or "\xa0" in raw):
            spaced = next(csv.reader([raw], delimiter=separator))[:LABELS_WITHIN]
            for column, cell in enumerate(spaced):
                if indent := leading_spaces(cell):
                    indents[len(lines), column] = indent
        lines.append(line)
        widths.append(len(row))
        if len(row) > widest or not len(lines) % 100:
            widest = max(widest, len(row))
            check_limits(limits, max_columns=widest, max_cells=widest * len(lines))
        flat += map(known.setdefault, row, row)
    check_limits(limits, max_cells=widest * len(lines))
    # Most figures need no cleaning, and nearly all of them differ.
    cleaned = {cell: _clean(cell) for cell in known if not (cell[:1] + cell[-1:]).isalnum()}
    if flat and _EUROSTAT.search(flat[0]):
        cleaned = {cell: _FLAGS.sub(r"\1", _clean(cell)) for cell in known}
    cells = np.full((len(lines), widest), "", dtype=object)
    filled = np.arange(widest) < np.array(widths, dtype=int)[:, None]
    cells[filled] = list(map(cleaned.get, flat, flat)) if cleaned else flat
    bare = separator in ", " and not re.search(r'"[-+(]?[0-9]+[.,][0-9]', text)
    bare = bare or (separator == "," and _SDMX.search(text, 0, 2000) is not None)
    return Sheet("", cells, False, np.array(lines), np.array(widths), bare, indents=indents)


def _clean(cell: str) -> str:
    """Exporters write ="008" or '008 to keep Excel from dropping the zeros."""
    cell = cell.strip()
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if cell.startswith("'") and cell[1:].isdigit() else cell


def _rows(
    text: str, separator: str, limits: IntakeSettings
) -> Iterator[tuple[int, list[str], str]]:
    """Each row's line number, its cells, and its first line as written."""
    taken: list[str] = []

    def lines() -> Iterator[str]:
        # StringIO would hold four bytes for each character.
        for line in io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8"):
            if len(line) > limits.max_columns:
                check_limits(limits, max_columns=line.count(separator) + 1)
            taken.append(line)
            yield line

    start = 1
    try:
        for row in csv.reader(lines(), delimiter=separator, skipinitialspace=True):
            if len(taken) > 1 or (row and row[-1].endswith("\n")):
                # A stray quote would swallow the rows below it.
                next(csv.reader(taken, delimiter=separator, skipinitialspace=True, strict=True))
            yield start, row, taken[0]
            start += len(taken)
            taken.clear()
    except csv.Error:
        cause = N_("A quotation mark is never closed, or a cell is far too long.")
        raise refusal("unreadable", cause, at_line(start)) from None


def separator_of(text: str, vocabulary: Vocabulary) -> str:
    """The separator that yields the most recognisable numbers, dates and labels."""
    start = io.StringIO(text.lstrip("\r\n")[:200_000], None)
    sample = [line[:5000] for line in islice(start, _SAMPLE_LINES)]

    def score(separator: str) -> tuple[int, int]:
        rows = [
            next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in sample
        ]
        split = [row for row in rows if len(row) > 1]
        cells = (cell.strip() for row in split for cell in row[:30])
        whole = sum(
            bool(parse_figure(c) or date_candidates(c) or vocabulary.meaning(c)) for c in cells
        )
        # "A;1,5" falls apart at the comma into cells that still hold the true separator.
        torn = sum(any(s in c for s in "\t;|") for row in split for c in row[:30])
        return whole - torn, len(split)

    # Columns that are lined up with spaces, under a preamble that may hold anything.
    if sum(_ALIGNED.fullmatch(line) is not None for line in sample) >= 3:
        return " "
    present = [separator for separator in _SEPARATORS if any(separator in line for line in sample)]
    if not present:
        widths = {len(line.split()) for line in sample} - {0}
        return " " if len(widths) == 1 and any(map(parse_figure, "".join(sample).split())) else ","
    return max(present, key=score) if len(present) > 1 else present[0]
