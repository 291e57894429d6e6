"""Every number on a level's page, in a cell or in a sentence, against the edition's own files."""

import html
import json
import re
from decimal import Decimal
from functools import cache
from urllib.parse import parse_qs, urlencode, urlsplit

import pytest

from reporter.service.calendar import shifted
from reporter.workspace import bundled
from tests.console.conftest import NAME
from tests.console.visiting import LEVELS, PERIOD, R1, issued

# The powers of ten that turn a printed number into a stored one. Amounts are stored in billions.
POWERS = {"%": -2, " basis points": -2, " billion": 0, " trillion": 3, "σ": 0, "": 0}
NUMBER = re.compile(rf"(?<![\w.])([−+]?\d(?:[\d,]*\d)?(?:\.\d+)?)({'|'.join(POWERS)})(?!\w)")
MONTHS = "Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec"
NAMES = re.compile(
    rf"(\d+ )?({MONTHS})[a-z]* \d{{4}}|revision 1|Simulated Bank \d+|{re.escape(NAME)}"
)


def text_of(markup):
    return " ".join(html.unescape(re.sub("<.*?>", " ", markup, flags=re.S)).split())


def numbers_in(markup):
    return NUMBER.findall(NAMES.sub("", text_of(markup)))


def figures_in(line):
    """Of the cells that hold a number, and no label such as "3 months"."""
    cells = (
        text_of(cell).removeprefix("IDR ") for cell in re.findall(r"<[td]d.*?>(.*?)</[td]d>", line)
    )
    return [found.groups() for cell in cells if (found := NUMBER.fullmatch(cell))]


def agrees(printed, stored):
    """At the precision printed."""
    digits, unit = printed
    shown = Decimal(digits.replace(",", "").replace("−", "-")).scaleb(POWERS[unit])
    return abs(shown - stored) <= Decimal("0.500001").scaleb(shown.as_tuple().exponent)


def values(stored):
    """Every number in rows of a table, in facts or in settings."""
    if isinstance(stored, dict | list):
        return [
            v
            for part in (stored.values() if isinstance(stored, dict) else stored)
            for v in values(part)
        ]
    return [Decimal(str(stored))] if re.fullmatch(r"-?\d+(\.\d+)?(e-?\d+)?", str(stored)) else []


def address(cell):
    query = {"indicator": cell["indicator"], "bank": cell["bank"].removeprefix("'")}
    return f"{R1}/levels/{cell['period']}/{cell['model']}?{urlencode(query)}"


def cell_at(href):
    url = urlsplit(html.unescape(href))
    query = {"bank": "", "indicator": ""} | {k: v for k, (v,) in parse_qs(url.query).items()}
    query["bank"] = re.sub("^=", "'=", query["bank"])
    return query | dict(zip(("period", "model"), url.path.split("/")[-2:], strict=True))


class Edition:
    """Its files, read apart from the console's own code."""

    def __init__(self, site):
        self.table = cache(lambda name: issued(site, name))
        record = (site.workspace.edition(PERIOD, 1) / "findings.json").read_text("utf-8")
        self.models = json.loads(record)["models"]
        self.settings = site.context.settings.model_dump(mode="json")
        keys = ("period", "model", "bank", "indicator")
        self.level = lambda cell: levels.get(tuple(cell[key] for key in keys), {})
        levels = {tuple(row[key] for key in keys): row for row in self.table("levels")}
        self._rows = cache(self._rows)

    def _rows(self, name, period, bank):
        wanted = {"period": period, "bank": bank}
        return [r for r in self.table(name) if all(r.get(k, v) == v for k, v in wanted.items())]

    def rows(self, name, cell):
        return self._rows(name, cell["period"], cell["bank"])

    def own(self, cell):
        """Its level's value, and its rows in its model's tables; for the system, the one row."""
        found = values(self.level(cell))
        for name in self.models.get(cell["model"], {}).get("tables", {}).values():
            rows = [
                row
                for row in self.rows(name, cell)
                if ("bank" in row) == bool(cell["bank"])
                and not {"date", "event"} & row.keys()
                and row.get("scenario", "crisis") in ("crisis", "basel_lcr")[: 1 + ("bank" in row)]
                and (not cell["indicator"] or cell["indicator"] in row.values())
            ]
            found += values(rows) if cell["bank"] or cell["indicator"] or len(rows) == 1 else []
        # Early warning stores percentages, where other tables have fractions.
        in_percent = cell["model"] == "early_warning" and cell["indicator"]
        return found + [value.scaleb(-2) for value in found if in_percent]

    def cuts(self, cell):
        """Thresholds: settings, the payment index's own of the month, or k and steps from it."""
        section = self.settings.get(cell["model"], self.settings["levels"])
        found = values(section)
        if cell["model"] == "payment_index":
            found += values(
                [
                    [r[f"{level}_from"] for level in LEVELS[1:]]
                    for r in self.rows("payment_index", cell)
                ]
            )
        if cell["model"] == "early_warning":
            ks = values([row["k"] for row in self.table("early_warning_latest")])
            found += [k + step for k in ks for step in values([0, section["steps"]])]
        return found

    def told(self, cell):
        """What a sentence may cite: this month and the last, without sign, as in "fell by 7%"."""
        model, before = cell["model"], cell | {"period": shifted(PERIOD, -1)}
        found = self.own(cell) + values(self.level(before))
        if model == "overall" and cell["bank"]:
            found += [value for name in self.models for value in self.own(cell | {"model": name})]
            found += values(self.settings["indicators"])
        elif model == "overall":
            found += values(len(self.models))
        elif model == "indicators":
            found += self.cuts(cell)
        elif model == "early_warning" and not cell["bank"]:
            voters = [row for row in self.table("early_warning_latest") if row["votes"] == "True"]
            found += values([len(voters), sum(row["signal"] == "True" for row in voters)])
        elif not cell["bank"]:
            facts = self.models[model]["facts"].values()
            found += values([fact for fact in facts if not isinstance(fact, list | dict)])
        return found + [abs(value) for value in found]

    def wrong_numbers(self, cell, page):
        """Each number that no stored one agrees with, and how many were checked."""
        wrong, checked = [], []

        def check(numbers, stored):
            checked.extend(numbers)
            wrong.extend("".join(n) for n in numbers if not any(agrees(n, v) for v in stored))

        for section in page.partition("</main>")[0].split("<section")[1:]:
            section = section.partition(">")[2]
            heading = text_of("".join(re.findall("<h2>(.*?)</h2>", section)))
            if heading == "The numbers behind it":
                for name, part in re.findall(
                    r'tables/(\w+)\.csv">(.*?)(?=<h3>|</section>)', section, re.S
                ):
                    for line in map(figures_in, part.split("</tr>")):
                        # A line's numbers must be those of one row, in the order of its columns.
                        rows = (iter(values(row)) for row in self.rows(name, cell))
                        checked += line
                        if line and not any(
                            all(any(agrees(n, v) for v in row) for n in line) for row in rows
                        ):
                            wrong += map("".join, line)
            elif heading in ("Its parts", "Banks above normal"):
                for href, rest in re.findall(
                    r'class="badge \w+" href="(.*?)">(.*?)</tr>', section, re.S
                ):
                    figures, _, cuts = re.sub("<small>.*?</small>", "", rest).partition(
                        'class="note tight"'
                    )
                    check(numbers_in(figures + ">"), self.own(cell_at(href)))
                    check(numbers_in(cuts), self.cuts(cell_at(href)))
            elif heading == "The rule":
                cuts, _, prose = section.partition('<div class="said">')
                check(numbers_in(cuts), self.cuts(cell))
                fixed = fixed_in_wording(cell["model"])
                check([n for n in numbers_in(prose) if n not in fixed], self.cuts(cell))
            elif heading == "What the bulletin says":
                check(numbers_in(section), self.told(cell))
            elif heading:
                check(numbers_in(section.partition("</section>")[0]), [])
            else:
                verdict, before = section.partition("</section>")[0], shifted(cell["period"], -1)
                now, _, then = verdict.partition("Last month:")
                check(numbers_in(now), self.own(cell))
                check(numbers_in(then), values([self.level(cell | {"period": before})]))
                judged = values(cell["value"])
                if judged and not any(agrees(number, *judged) for number in numbers_in(now)):
                    wrong.append(f"no {cell['value']}")
        return wrong, checked


@cache
def fixed_in_wording(model):
    """Numbers that a model's rule spells out, such as its paper's year."""
    template = bundled("templates", "bulletin", "models", f"{model}.html")
    source = template.read_text("utf-8") if model != "overall" else ""
    return NUMBER.findall(
        source.partition("macro rules")[2].partition("endmacro")[0].replace("%%", "%")
    )


@pytest.fixture(scope="module")
def edition(banking):
    return Edition(banking)


@pytest.fixture(scope="module")
def pages(banking, edition):
    """A level of each model, indicator and colour, of the system and of a bank, now and earlier."""
    rows = [row for row in edition.table("levels") if row["period"] in (PERIOD, "2024-03")]
    kinds = {(r["period"], r["model"], r["indicator"], r["level"], not r["bank"]): r for r in rows}
    client = banking.visitor("viewer").client
    return [(cell, client.get(address(cell)).text) for cell in kinds.values()]


def test_every_number_on_a_levels_page_is_the_editions_at_the_precision_printed(edition, pages):
    found = {address(cell): edition.wrong_numbers(cell, page) for cell, page in pages}
    assert {page: wrong for page, (wrong, _) in found.items() if wrong} == {}
    units = [unit for _, checked in found.values() for _, unit in checked]
    assert len(units) > 1500 and set(units) == set(POWERS)


@pytest.mark.parametrize(
    ("model", "place"),
    [
        ("stress_test", r"Ladder by bank.*?IDR\s(\d+\.\d+)"),
        ("stress_test", r"The largest outflow is IDR\s([\d.]+)"),
        ("stress_test", r"covers a month’s outflow ([\d.]+)"),
        ("stress_test", r"elevate, and counted as short, at (\d\.\d+)"),
        ("payment_index", r"bulletin says.*?(\d\.\d\d)"),
        ("payment_index", r"Its parts.*?(\d+)\sbasis points"),
        ("payment_index", r'class="cuts">.*?≥&nbsp;([\d.]+)'),
        ("early_warning", r"k is (\d\.\d+)"),
    ],
)
def test_a_number_that_is_wrong_in_its_last_digit_is_caught(edition, pages, model, place):
    hits = ((c, p, re.search(place, p, re.S)) for c, p in pages if c["model"] == model)
    cell, page, found = next(hit for hit in hits if hit[2])
    right = Decimal(found[1])
    slip = str(right + Decimal(1).scaleb(right.as_tuple().exponent))
    wrong, _ = edition.wrong_numbers(cell, page[: found.start(1)] + slip + page[found.end(1) :])
    assert any(slip in number for number in wrong)


def test_the_thresholds_shown_give_an_indicators_colour(pages):
    def plain(digits):
        return Decimal(digits.replace(",", "").replace("−", "-"))

    judged = [(c, page) for c, page in pages if c["indicator"] and c["level"] != "no_data"]
    for cell, page in judged:
        label, cuts = re.search(r'class="cuts">(.*?):\s+(<span.*?)</p>', page, re.S).groups()
        ((value, _),) = numbers_in(re.search(f"{re.escape(label)}: <data>(.*?)<", page)[1])
        passed = [plain(value) >= plain(cut) for cut, _ in numbers_in(cuts)]
        assert len(passed) == 3 and LEVELS[sum(passed)] == cell["level"], address(cell)
        assert not re.search(r"[a-z]_[a-z]+\b(?![\w.]*\.csv)", text_of(page)), address(cell)
    assert {cell["model"] for cell, _ in judged} == {"early_warning", "payment_index", "indicators"}
