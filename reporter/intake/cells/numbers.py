"""Parse numbers as people write them. A whole column decides the decimal mark."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from reporter.intake.cells.text import Percent, is_missing, normalise_text

_CURRENCY = r"(?:rp\.?|idr|usd|eur|gbp|jpy|zar|sgd|myr|rm|us\$|[$€£¥₹]|r(?= ))"
_FIGURE = re.compile(
    rf"(?P<before>(?:{_CURRENCY}|[-+( ]){{0,6}})"
    r"(?P<digits>[0-9](?:[0-9.,' ]*[0-9])?|[.,][0-9]+)(?:[.,]-|\.)?"
    r"(?P<exponent>e[-+]?[0-9]{1,3})?(?P<suffix>[kmbt])?"
    rf"(?P<after>(?:{_CURRENCY}|[-)% ]){{0,6}})"
)
_PROVISIONAL = re.compile(r"( ?\*{1,4}\)?| ?[(\[][pre][)\]]| ?[pr]\)?| e\)?)$")
_GRAMMAR = {
    mark: re.compile(
        rf"([0-9]*|[1-9][0-9]{{0,2}}([{other}' ])[0-9]{{3}}(?:\2[0-9]{{3}})*"
        rf"|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}})(?:[{mark}]([0-9]+))?"
    )
    for mark, other in ((".", ","), (",", "."))
}
# Most cells are only digits and marks. The groups say which decimal mark they can have.
SIMPLE = re.compile(
    r"-?(?:[0-9]{1,30}"
    r"|(?P<either>[1-9][0-9]{0,2}[.,][0-9]{3})"
    r"|(?P<point>[0-9]{1,30}\.[0-9]{1,30}|[1-9][0-9]{0,2}(?:,[0-9]{3}){1,9}(?:\.[0-9]{1,30})?)"
    r"|(?P<comma>[0-9]{1,30},[0-9]{1,30}|[1-9][0-9]{0,2}(?:\.[0-9]{3}){1,9}(?:,[0-9]{1,30})?))"
)
_UNGROUPED = str.maketrans("", "", ".,' ")
_POWERS = {"k": 3, "m": 6, "b": 9, "t": 12}
_SPREADSHEET_ERROR = re.compile(r"#[¡¿]?[A-Z/0_]+[!?]|#{3,}|Err:\d+|=.*|[-+]?(?i:inf|infinity)")


class Figure(NamedTuple):
    """A text's value if the decimal mark is a point, and if a comma; NaN where it cannot be."""

    point: float
    comma: float
    percent: bool = False
    suffix: str = ""


def parse_figure(text: str) -> Figure | None:
    if simple := SIMPLE.fullmatch(text):
        mark = simple.lastgroup
        return Figure(
            math.nan if mark == "comma" else float(text.replace(",", "")),
            math.nan if mark == "point" else float(text.replace(".", "").replace(",", ".")),
        )
    if len(text) > 80:
        return None
    found = _FIGURE.fullmatch(_PROVISIONAL.sub("", normalise_text(text).lower()))
    if not found:
        return None
    signs = [sign for sign in found["before"] + found["after"] if sign in "+-()"]
    if signs not in ([], ["+"], ["-"], ["(", ")"]):
        return None
    sign = "-" if signs and signs != ["+"] else ""
    suffix = found["suffix"] or ""
    power = int((found["exponent"] or "e0")[1:]) + _POWERS.get(suffix, 0)
    point, comma = (_value(sign, found["digits"], mark, power) for mark in ".,")
    if math.isnan(point) and math.isnan(comma):
        return None
    if "%" in found["after"] or found["exponent"]:
        # Nobody writes 5.125% for five thousand percent.
        if "." in found["digits"] and not math.isnan(point):
            comma = math.nan
        elif "," in found["digits"] and not math.isnan(comma):
            point = math.nan
    return Figure(point, comma, "%" in found["after"], suffix)


def _value(sign: str, digits: str, mark: str, power: int) -> float:
    found = _GRAMMAR[mark].fullmatch(digits)
    if not found or mark in found[1]:
        return math.nan
    value = float(f"{sign}0{found[1].translate(_UNGROUPED)}.{found[3] or 0}e{power}")
    return value if math.isfinite(value) else math.nan


def is_spreadsheet_error(text: str) -> bool:
    return _SPREADSHEET_ERROR.fullmatch(text) is not None


class Figures:
    """Cells parsed with a decimal point and with a decimal comma, one array entry per cell.

    ``broken`` cells hold a spreadsheet error, and ``bad`` ones any other text that is no number.
    """

    def __init__(self, cells: Iterable[object]) -> None:
        self.cells = list(cells)
        self.point: np.ndarray = np.full(len(self.cells), np.nan)
        self.comma: np.ndarray = self.point.copy()
        self.percent, self.broken, self.bad = np.zeros((3, len(self.cells)), dtype=bool)
        self.suffixes: set[str] = set()
        for at, cell in enumerate(self.cells):
            simple = SIMPLE.fullmatch(cell) if isinstance(cell, str) else None
            # Nearly every cell takes one of the first two ways, which build no Figure.
            if simple and simple.lastgroup == "point":
                self.point[at] = float(simple[0].replace(",", ""))
            elif simple and simple.lastgroup == "comma":
                self.comma[at] = float(simple[0].replace(".", "").replace(",", "."))
            elif read := _read(cell):
                self.point[at], self.comma[at], self.percent[at], suffix = read
                self.suffixes.update(suffix)
        self.numeric = ~(np.isnan(self.point) & np.isnan(self.comma))
        for at in np.flatnonzero(~self.numeric).tolist():
            text = str(self.cells[at])
            if not is_missing(text):
                (self.broken if is_spreadsheet_error(text) else self.bad)[at] = True

    def valid_only_with(self, mark: str) -> np.ndarray:
        """Cells that are a number only with this decimal mark."""
        return np.where(self.numeric, np.isnan(self.values("," if mark == "." else ".")), False)

    @property
    def marks(self) -> set[str]:
        return {mark for mark in ".," if self.valid_only_with(mark).any()}

    @property
    def ambiguous(self) -> np.ndarray:
        return (self.point < self.comma) | (self.point > self.comma)

    def smaller_reading(self) -> str:
        """The mark that makes the doubtful cells decimals, if one does."""
        doubtful = self.ambiguous
        by_point = np.abs(self.point[doubtful]) < np.abs(self.comma[doubtful])
        return "." if by_point.all() else "" if by_point.any() else ","

    def grouped_thousands(self) -> bool:
        """Whether 1.250 means thousands: if it were a decimal, 950 beside it would be 950.000."""
        written = np.array([isinstance(cell, str) for cell in self.cells], dtype=bool)
        whole = np.abs(self.point[written & (self.point == self.comma)])
        return self.ends_in_zero() and whole.any() and whole.max() < 1000

    def ends_in_zero(self) -> bool:
        """Whether an ambiguous cell ends in 0, as 1.250 does."""
        larger = np.fmax(np.abs(self.point), np.abs(self.comma))[self.ambiguous]
        return bool((larger % 10 == 0).any())

    def values(self, mark: str) -> np.ndarray:
        return self.point if mark == "." else self.comma


def _read(cell: object) -> Figure | None:
    if isinstance(cell, str):
        return parse_figure(cell)
    if isinstance(cell, float):
        return Figure(cell, cell) if math.isfinite(cell) else None
    return Figure(cell.shown, cell.shown, True) if isinstance(cell, Percent) else None
