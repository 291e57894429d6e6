"""What the bulletin says of the system, as plain values that name no bank."""

from typing import Annotated, Any, TypedDict

import pandas as pd

import bankrisk
from bankrisk.levels import GUARDED, LEVELS, NO_DATA, NORMAL, SEVERE
from reporter.analysis.adapting import json_ready
from reporter.analysis.covar.tables import enough_banks, enough_ranked
from reporter.analysis.disclosure import ALWAYS, NEVER, Reader, Rebuilt, Tables
from reporter.analysis.inputs import Inputs
from reporter.messages import N_, Message
from reporter.settings.covar import CovarSettings

# With fewer banks than this, a figure for the system is in effect one bank's.
_FEW_BANKS = 3
_BANKS_NAMED = 3


def _previous_ratio(tables: Tables) -> Any:
    system = tables["covar_system"]
    return json_ready(system["ratio"].where(system["level"] != "no_data").shift().iloc[-1])


def _enough_tested(facts: Any, reader: Reader) -> bool:
    return not any(reader.too_few(test["banks"]) for test in facts["backtests"])


class CovarFacts(TypedDict):
    quantile: Annotated[float, ALWAYS]
    note: Annotated[str, ALWAYS]
    delta_covar: Annotated[float | None, enough_banks]
    usual: Annotated[float | None, enough_banks]
    ratio: Annotated[float | None, enough_banks]
    previous_ratio: Annotated[float | None, Rebuilt(_previous_ratio)]
    last_as_high: Annotated[str | None, enough_banks]
    """A month; blank if the ratio was never this high."""
    next_level: Annotated[str, ALWAYS]
    next_ratio: Annotated[float | None, ALWAYS]
    next_delta_covar: Annotated[float | None, enough_banks]
    banks: Annotated[int, ALWAYS]
    banks_raised: Annotated[int | None, NEVER]
    weighting: Annotated[str, ALWAYS]
    left_out: Annotated[dict[str, int], ALWAYS]
    """The number of banks, by status."""
    correlation: Annotated[float | None, enough_ranked]
    returns_of: Annotated[str, ALWAYS]
    state_variables: Annotated[list[str], ALWAYS]
    mean_coefficients: Annotated[list[dict[str, Any]] | None, enough_ranked]
    backtests: Annotated[list[dict[str, Any]] | None, _enough_tested]
    months_judged: Annotated[int, ALWAYS]
    months_raised: Annotated[int, ALWAYS]
    months_severe: Annotated[int, ALWAYS]


def facts(
    inputs: Inputs, result: "bankrisk.CovarResult", system: pd.DataFrame, tables: Tables
) -> CovarFacts:
    settings, now, ranking = inputs.settings.covar, system.iloc[-1], result.ranking
    rank = int(now["rank"])
    next_ratio = settings.thresholds[rank] if NO_DATA < rank < SEVERE else None
    judged = system[system["rank"] != NO_DATA]
    higher = judged.index[:-1][judged["ratio"].iloc[:-1] >= now["ratio"]]
    status = tables["covar_status"]["status"].value_counts()
    this_month = result.banks[result.banks["period"] == inputs.period]
    return {
        "quantile": settings.tail_quantile if settings.method == "paper" else settings.quantile,
        "note": str(now["note"]),
        "delta_covar": json_ready(now["delta_covar"]),
        "usual": json_ready(now["usual"]),
        "ratio": json_ready(now["ratio"]),
        "previous_ratio": _previous_ratio(tables),
        "last_as_high": str(higher[-1]) if len(higher) else "",
        "next_level": LEVELS[rank + 1] if next_ratio else "",
        "next_ratio": next_ratio,
        "next_delta_covar": json_ready(next_ratio * now["usual"]) if next_ratio else None,
        "banks": int(now["banks"]),
        "banks_raised": int(this_month["level"].isin(LEVELS[GUARDED:]).sum()),
        "weighting": str(now["weighting"]),
        "left_out": {
            str(cause): int(count)
            for cause, count in status.sort_index().items()
            if cause not in ("estimated", "stopped", "not_listed")
        },
        "correlation": _correlation(ranking["var"], ranking["delta_covar"]),
        "returns_of": result.returns_of,
        "state_variables": list(result.state_variables),
        "mean_coefficients": _mean_coefficients(result.coefficients),
        "backtests": _backtests(result.backtest, settings),
        "months_judged": len(judged),
        "months_raised": int((judged["rank"] > NORMAL).sum()),
        "months_severe": int((judged["rank"] == SEVERE).sum()),
    }


def caveats(
    inputs: Inputs, result: "bankrisk.CovarResult", system: pd.DataFrame
) -> tuple[Message, ...]:
    found, now = [], system.iloc[-1]
    if now["rank"] != NO_DATA and now["note"]:
        found.append(Message(now["note"]))
    if 0 < now["banks"] < _FEW_BANKS:
        found.append(Message(N_("CoVaR rests on fewer than three listed banks.")))
    return (*found, *_queried_prices(inputs, result))


def _queried_prices(inputs: Inputs, result: "bankrisk.CovarResult") -> list[Message]:
    """The largest banks whose moves were kept out of the system's return, and may yet be real."""
    events, banks = result.price_events, result.banks
    lone = events[(events["kind"] == "lone_jump") & (events["date"] >= inputs.period.start_time)]
    banks = banks[(banks["period"] == inputs.period) & banks["var"].notna()]
    erratic = ~banks["in_system"] & (
        banks["weight"] > 1 - inputs.settings.data.provisional_coverage
    )
    queried = banks[erratic | banks["bank"].isin(lone["bank"])].nlargest(_BANKS_NAMED, "weight")
    text = N_(
        "The share price of %(bank)s moved sharply while the others did not. That counts in its "
        "own risk, but not in the system’s return. If it was a split or an error, "
        "correct the prices."
    )
    return [Message(text, {"bank": bank}, bank) for bank in queried["bank"]]


def _backtests(backtest: pd.DataFrame, settings: CovarSettings) -> list[dict[str, Any]]:
    """All banks together. They breach in the same weeks, so a pooled p-value would mislead."""
    banks = backtest[backtest["bank"] != ""]
    return [
        {
            "quantile": json_ready(quantile),
            "weeks": int(rows["weeks"].sum()),
            "rate": float(rows["breaches"].sum() / rows["weeks"].sum()),
            "banks": len(rows),
            "wrong_rate": int((rows["kupiec_p"] < settings.significance).sum()),
            "clustered": int((rows["christoffersen_p"] < settings.significance).sum()),
        }
        for quantile, rows in banks.groupby("quantile", sort=False)
    ]


def _mean_coefficients(coefficients: pd.DataFrame) -> list[dict[str, Any]]:
    """The paper's Table 10."""
    lagged = coefficients[coefficients["lag"] > 0]
    means = lagged.groupby(["variable", "equation"], sort=False)["coefficient"].mean().unstack()
    return [json_ready(row) for row in means.reset_index().to_dict("records")]


def _correlation(first: pd.Series, second: pd.Series) -> float | None:
    if min(first.nunique(), second.nunique()) < _FEW_BANKS:
        return None
    return float(first.corr(second))
