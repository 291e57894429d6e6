"""Which of the stress test's figures a restricted copy may show."""

import pandas as pd

from bankrisk.methods.stress_test.catalogue import SIDES
from reporter.analysis.disclosure import Reader, Rule, across_banks, labelled_as
from reporter.analysis.stress_test.lending import STEP, needs


def asset_share(count: str) -> Rule:
    """A bank's share of assets is public, so that of a few, or of all but a few, names them."""

    def rule(rows: pd.DataFrame, reader: Reader) -> "pd.Series[bool]":
        normal = rows["banks"] - rows["banks_short"] - rows["banks_guarded"]
        parts = pd.concat([rows[count], rows["banks"] - rows[count], normal], axis=1)
        return (rows[count] == 0) | pd.DataFrame(reader.enough(parts)).all(axis=1)

    return rule


def none_short(count: str) -> Rule:
    """Scenarios and rounds differ by a bank or two, whom a difference of shares would name."""
    return lambda rows, reader: rows[count] == 0


def no_rare_instrument(*sides: str) -> Rule:
    """A currency's total, less the instruments that are shown, would give one that is not."""

    def rule(rows: pd.DataFrame, reader: Reader) -> "pd.Series[bool]":
        rates = reader.tables["stress_rates"]
        rare = rates[reader.too_few(rates["banks"]) & rates["side"].isin(sides or SIDES)]
        return ~labelled_as(rows, rare, "scenario", "currency")

    return rule


def ladder_shortfall(rows: pd.DataFrame, reader: Reader) -> "pd.Series[bool]":
    """Where every bank is short, the shortfall is the net."""
    hides_net = (rows["banks_short"] < rows["banks"]) | no_rare_instrument()(rows, reader)
    return hides_net & across_banks("banks_short")(rows, reader)


def need(rows: pd.DataFrame, reader: Reader) -> "pd.Series[bool]":
    """The need, less the ladder's shortfall, is that of the banks whose worst day has passed."""
    by_bank, steps = reader.tables["stress_test"], reader.tables["stress_ladder"]
    past = by_bank[needs(by_bank) > by_bank["shortfall"]].groupby(STEP, as_index=False).size()
    hidden = [past[reader.too_few(past["size"])], steps[~ladder_shortfall(steps, reader)]]
    return ~labelled_as(rows, pd.concat(hidden), *STEP)


def secured(rows: pd.DataFrame, reader: Reader) -> "pd.Series[bool]":
    return need(rows, reader) & across_banks("banks_unsecured")(rows, reader)


def total_shortfall(prefix: str) -> Rule:
    """The total, less the currencies that are shown, would give one that is not."""

    def rule(rows: pd.DataFrame, reader: Reader) -> "pd.Series[bool]":
        ladder = reader.tables["stress_ladder"].query("bucket == '1m'")
        whole = ~labelled_as(rows, ladder[~need(ladder, reader)], "scenario")
        enough = rows[f"{prefix}banks_short"] >= reader.fewest
        return (rows[f"{prefix}shortfall"] == 0) | (whole & enough)

    return rule


def no_links(rows: pd.DataFrame, reader: Reader) -> bool:
    """A bank knows whom it deals with, so what it loses, even nil, says which of them is short."""
    return not len(reader.tables.get("exposures", ()))


def second_shortfall(rows: pd.DataFrame, reader: Reader) -> "pd.Series[bool]":
    """Less the first round's total, it could be the size of one loan."""
    enough = rows["second_banks_short"] - rows["banks_short"] >= reader.fewest
    nil = rows["second_shortfall"] == 0
    return total_shortfall("second_")(rows, reader) & (enough | nil | no_links(rows, reader))


def common_series(rows: pd.DataFrame, reader: Reader) -> "pd.Series[bool]":
    """Enough banks hold the instrument in this currency, now and in each of its regressions."""
    held, fits = reader.tables["stress_rates"], reader.tables["stress_regressions"]
    common = labelled_as(rows, held[held["banks"] >= reader.fewest], "instrument", "currency")
    thin = fits[fits["banks"] < reader.fewest]  # One that was not fitted has no count.
    return common & ~labelled_as(rows, thin, "instrument", "currency")


def counts_common_series(rows: pd.DataFrame, reader: Reader) -> "pd.Series[bool]":
    lags = reader.tables["stress_significant_lags"]
    return ~labelled_as(rows, lags[~common_series(lags, reader)], "side", "horizon")
