"""Missing months, reported once the figures resume. Until then a table is only late."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from reporter.intake.checks.findings import Findings
from reporter.intake.schema import TABLES
from reporter.long_columns import factorize
from reporter.messages import N_
from reporter.settings.intake import IntakeSettings

# Each for one month, and for several.
OF_TABLE = (
    N_("There are no figures for %(first)s."),
    N_("There are no figures from %(first)s to %(last)s."),
)
OF_BANK = (
    N_("%(bank)s has no figures for %(first)s."),
    N_("%(bank)s has no figures from %(first)s to %(last)s."),
)
OF_SERIES = (
    N_("%(series)s has no figure for %(first)s."),
    N_("%(series)s has no figures from %(first)s to %(last)s."),
)
TOO_EARLY = N_(
    "gdp_growth is dated at the first month of each quarter, before it can be known. "
    "Date it at the last, or give it a publication lag."
)


def check(tables: Mapping[str, pd.DataFrame], rules: IntakeSettings) -> Iterator[Findings]:
    if "gdp_growth" in tables.get("macro", ()):
        first = tables["macro"].dropna(subset="gdp_growth").head(3)
        if len(first) == 3 and (first["date"].dt.month % 3 == 1).all():
            yield Findings("date", "macro", TOO_EARLY, first.tail(1))
    for table, rows in tables.items():
        spec = TABLES[table]
        if not spec.is_series:
            continue
        months = rows["date"].to_numpy("datetime64[M]").astype(np.int32)
        whole = _gaps(pd.DataFrame({"table": table, "at": np.unique(months)}), "table")
        yield from _findings(table, OF_TABLE, whole)
        if "bank" in rows:
            codes, banks = factorize(rows["bank"])
            seen = pd.DataFrame({"bank": codes, "at": months}).drop_duplicates()
            seen = seen.assign(bank=banks.take(seen["bank"].to_numpy()))
            key, texts = "bank", OF_BANK
        else:
            names = [name for name in spec.numbers if name in rows]
            pairs = [(name, at) for name in names for at in np.unique(months[rows[name].notna()])]
            key, texts, seen = "series", OF_SERIES, pd.DataFrame(pairs, columns=["series", "at"])
        own = _gaps(seen.astype({"at": int}), key)
        shared = pd.MultiIndex.from_frame(own[["after", "at"]]).isin(
            list(zip(whole["after"], whole["at"], strict=True))
        )
        yield from _findings(table, texts, own[~shared])


def _gaps(seen: pd.DataFrame, key: str) -> pd.DataFrame:
    """Steps longer than each of the few before, so that a quarterly series has no gaps."""
    after = seen.groupby(key)["at"].shift()
    step = seen["at"] - after
    recent = [step.groupby(seen[key]).shift(n) for n in (1, 2, 3)]
    usual = pd.concat(recent, axis=1).min(axis=1)
    # With no earlier step, anything but a quarter, a half or a year is taken as monthly.
    usual = usual.fillna(step.where(step.isin([3, 6, 12]), 1))
    gaps = seen.assign(after=after, usual=usual)[step >= 2 * usual]
    return gaps.astype({"after": int, "usual": int})


def _findings(table: str, texts: tuple[str, str], gaps: pd.DataFrame) -> Iterator[Findings]:
    def months(numbers: pd.Series) -> np.ndarray:
        return numbers.to_numpy(np.int64).astype("datetime64[M]")

    rows = gaps.assign(
        date=months(gaps["at"]).astype("datetime64[us]"),
        first=months(gaps["after"] + gaps["usual"]).astype(str),
        last=months(gaps["at"] - gaps["usual"]).astype(str),
    )
    single = rows["first"] == rows["last"]
    yield Findings("gap", table, texts[0], rows[single])
    yield Findings("gap", table, texts[1], rows[~single])
