"""What the bulletin says of the system, and what the reader must be told. Facts name no bank."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any, TypedDict

import pandas as pd

from bankrisk import StressScenario, StressTestResult
from bankrisk.levels import ELEVATE, GUARDED, NO_DATA, as_printed
from bankrisk.methods.stress_test.scenarios import only_improves
from reporter.analysis.adapting import json_ready
from reporter.analysis.disclosure import ALWAYS, NEVER, Reader, Rebuilt, Tables, across_banks
from reporter.analysis.inputs import Inputs
from reporter.analysis.stress_test import sources
from reporter.messages import N_, Message

_UNLISTED = N_("These instruments are not in the instruments table, and are left out: %(names)s.")
_NO_ESTIMATE = N_("These instruments have no estimate yet, and take Basel’s rate: %(names)s.")
_STALE_EXPOSURES = N_(
    "The exposures table is not used: it has no loan of the last three months between two banks "
    "with returns."
)
_ASSUMED_CLASSES = N_(
    "Basel’s rates set the levels, but the data lack its classes or maturities. They are assumed, "
    "and the shortfalls may be far too large."
)
_NEGATIVE = N_(
    "Some banks report negative amounts in %(names)s. A negative asset is counted as a debt, and "
    "negative funding as zero."
)


def _currencies(tables: Tables) -> int:
    return len({*tables["stress_ladder"]["currency"], *tables["stress_banks"]["currency"]})


def _residual_share(tables: Tables) -> Any:
    rows = tables["stress_regressions"]
    return json_ready(rows.loc[rows["horizon"] == "long", "residual_share"].dropna().median())


def _latest(column: str) -> Rebuilt:
    return Rebuilt(lambda tables: json_ready(tables["stress_history"][column].iloc[-1]))


class ContagionFacts(TypedDict):
    """In the worst scenario that sets levels."""

    links: Annotated[str, ALWAYS]
    banks_hurt: Annotated[int, ALWAYS]
    banks_made_short: Annotated[int, ALWAYS]
    rounds: Annotated[int, ALWAYS]
    # Between two banks it is one loan, and more banks hurt may all deal with one.
    loss: Annotated[float, NEVER]


class RatioFacts(TypedDict):
    name: Annotated[str, ALWAYS]
    banks: Annotated[int, ALWAYS]
    below: Annotated[int, ALWAYS]
    median: Annotated[float | None, across_banks("banks")]


def _contagion(tables: Tables, scenario: str | None) -> ContagionFacts | None:
    if "exposures" not in tables or scenario is None:
        return None
    rows = tables["stress_contagion"]
    rows = rows[rows["scenario"] == scenario]
    loss = rows["called"] + rows["unpaid"]
    return {
        "links": next(iter(tables["exposures"]["source"]), ""),
        "banks_hurt": int((loss > 0).sum()),
        "banks_made_short": int((rows["round"] > 0).sum()),
        "rounds": int(rows["round"].fillna(0).to_numpy().max(initial=0)),
        "loss": float(loss.sum()),
    }


def _ratios(tables: Tables) -> list[RatioFacts]:
    """Basel's minimum is 100%. A ratio is judged as it is printed."""
    names = ("ratio", "lcr", "nsfr") if "stress_basel" in tables else ()
    known = {name: tables["stress_basel"][name].dropna() for name in names}
    return [
        {
            "name": name,
            "banks": len(ratios),
            "below": int((as_printed(ratios, 3) < 1).sum()),
            "median": json_ready(ratios.median()),
        }
        for name, ratios in known.items()
    ]


class StressTestFacts(TypedDict):
    contagion: ContagionFacts | None
    basel_ratios: list[RatioFacts]
    source: Annotated[str, ALWAYS]
    basel_by_name: Annotated[bool, ALWAYS]
    currencies: Annotated[int, Rebuilt(_currencies)]
    banks: Annotated[int, ALWAYS]
    banks_short: Annotated[int, ALWAYS]
    banks_guarded: Annotated[int, ALWAYS]
    share_short: Annotated[float | None, _latest("share_short")]
    share_guarded: Annotated[float | None, _latest("share_guarded")]
    systemic_short: Annotated[bool | None, NEVER]
    worst_scenario: Annotated[str | None, ALWAYS]
    median_cover: Annotated[float | None, across_banks("banks")]
    median_survival_days: Annotated[float | None, across_banks("banks_short")]
    median_exhausting_run_off: Annotated[float | None, across_banks("banks")]
    low_exhausting_run_off: Annotated[float | None, NEVER]
    median_survivable_run: Annotated[float | None, across_banks("banks")]
    quarter_survivable_run: Annotated[float | None, NEVER]
    tenth_survivable_run: Annotated[float | None, NEVER]
    residual_share: Annotated[float | None, Rebuilt(_residual_share)]
    months_judged: Annotated[int, ALWAYS]
    months_raised: Annotated[int, ALWAYS]
    bank_months: Annotated[int, ALWAYS]
    bank_months_raised: Annotated[int, ALWAYS]
    bank_events: Annotated[int, ALWAYS]
    bank_events_foreseen: Annotated[int, ALWAYS]


def facts(
    tables: Tables, source: sources.Source, system: pd.DataFrame, ranks: pd.DataFrame
) -> StressTestFacts:
    now, banks, scenarios = system.iloc[-1], tables["stress_banks"], tables["stress_scenarios"]
    binding = banks[banks["binding"]]
    counted = scenarios[scenarios["sets_level"] & (scenarios["banks"] > 0)]
    worst = counted.sort_values(
        ["share_short", "shortfall", "median_cover"], ascending=[False, False, True], kind="stable"
    )
    worst_name = worst["scenario"].iloc[0] if len(worst) else None
    material = banks[(banks["scenario"] == worst_name) & banks["material"]]
    exhausting = material.groupby("bank")["exhausting_run_off"].min()
    survivable = material.groupby("bank")["survivable_run"].min()
    short = binding["bank"].map(ranks.iloc[-1]) >= ELEVATE
    judged = system[system["rank"] > NO_DATA]
    record = tables["stress_record"]
    record = record[(record["bank"] != "") & (record["prior_level"] != "no_data")]
    return {
        "contagion": _contagion(tables, worst_name),
        "basel_ratios": _ratios(tables),
        "source": source.name,
        "basel_by_name": source.basel_by_name,
        "currencies": _currencies(tables),
        "banks": int(now["banks"]),
        "banks_short": int(now["banks_short"]),
        "banks_guarded": int(now["banks_guarded"]),
        "share_short": json_ready(now["share_short"]),
        "share_guarded": json_ready(now["share_guarded"]),
        "systemic_short": bool(now["banks"] and now["systemic_short"]),
        "worst_scenario": worst_name,
        "median_cover": json_ready(binding["cover"].median()),
        "median_survival_days": json_ready(binding.loc[short, "survival_days"].median()),
        "median_exhausting_run_off": json_ready(exhausting.median()),
        "low_exhausting_run_off": json_ready(exhausting.quantile(0.1)),
        "median_survivable_run": json_ready(survivable.median()),
        "quarter_survivable_run": json_ready(survivable.quantile(0.25)),
        "tenth_survivable_run": json_ready(survivable.quantile(0.1)),
        "residual_share": _residual_share(tables),
        "months_judged": len(judged),
        "months_raised": int((judged["rank"] >= GUARDED).sum()),
        "bank_months": int((ranks.to_numpy() > NO_DATA).sum()),
        "bank_months_raised": int((ranks.to_numpy() >= GUARDED).sum()),
        "bank_events": len(record),
        "bank_events_foreseen": int((record["prior_level"] != "normal").sum()),
    }


def caveats(
    tables: Tables,
    inputs: Inputs,
    source: sources.Source,
    scenarios: list[StressScenario],
    result: StressTestResult,
) -> tuple[Message, ...]:
    summary, signs, rates = (tables[f"stress_{name}"] for name in ("scenarios", "signs", "rates"))
    tested = summary["banks"].to_numpy().max(initial=0)
    macro = sources.macro_series(inputs).iloc[-1]
    rows = source.positions
    rows = rows[(rows["amount"] < 0) & (rows["date"] >= inputs.period.start_time)]
    named: dict[str, Any] = {
        _UNLISTED: result.unlisted,
        N_("These scenarios lack the history or macro data to be run for all banks: %(names)s."): (
            summary.loc[(summary["banks"] < tested) & (summary["base"] != "basel_lcr"), "scenario"]
        ),
        N_(
            "No run-off could be estimated on these series, so no shock to them was run: %(names)s."
        ): [name for names in result.idle_shocks.values() for name in names],
        N_("No asset has a duration, so the rise in yields has no effect in: %(names)s."): [
            one.name for one in scenarios if one.yield_shock and lacks_bonds(rates, one.name)
        ],
        _NO_ESTIMATE: rates.loc[rates["source"] == "stand_in", "instrument"],
        N_("These series have no current figure, and are taken at their mean: %(names)s."): [
            name for name in macro.index[macro.isna()] if name in set(signs["variable"])
        ],
        N_("Scenarios give rates for instruments that do not exist: %(names)s."): [
            name for one in scenarios for name in sources.unknown_instruments(one, source)
        ],
        N_("These scenarios give capital paths for banks that do not exist: %(names)s."): [
            one.name for one in scenarios if sources.unknown_banks(one, inputs)
        ],
        N_(
            "In these scenarios a path only improves. Paths are changes in points, unless month 0 "
            "gives their starting level: %(names)s."
        ): [one.name for one in scenarios if only_improves(one)],
        _NEGATIVE: rows["instrument"],
    }
    found = [Message(text, {"names": sources.listed(of)}) for text, of in named.items() if len(of)]
    if _growth_runs_the_wrong_way(signs, rates):
        text = N_(
            "In the past, most funding did not fall when growth slowed, so the macro scenario may "
            "understate a recession."
        )
        found.append(Message(text))
    return (*source.caveats, *found, *_of_links_and_classes(tables, inputs, scenarios))


def _of_links_and_classes(
    tables: Tables, inputs: Inputs, scenarios: list[StressScenario]
) -> Iterator[Message]:
    if not len(tables["stress_banks"]):
        return
    passed_over = "exposures" in tables and "exposures" not in set(tables["exposures"]["source"])
    if passed_over and len(inputs.table("exposures")):
        yield Message(_STALE_EXPOSURES)
    chosen = any(one.base == "basel_lcr" and one.sets_level for one in scenarios)
    if chosen and "stress_basel" in tables:
        classed = tables["stress_basel"].dropna(subset="ratio")["bank"]
        if not tables["stress_banks"]["bank"].isin(classed).all():
            yield Message(_ASSUMED_CLASSES)


def lacks_bonds(rates: pd.DataFrame, scenario: str) -> bool:
    return set(rates.loc[rates["scenario"] == scenario, "pricing"]) == {""}


def _growth_runs_the_wrong_way(signs: pd.DataFrame, rates: pd.DataFrame) -> bool:
    funding = rates[(rates["side"] == "outflow") & (rates["source"] == "regression")]
    funding = funding.drop_duplicates(["instrument", "currency"])
    rows = funding.merge(signs[signs["variable"] == "gdp_growth"], on=["instrument", "currency"])
    return bool(2 * rows.loc[rows["wrong_sign"], "amount"].sum() > rows["amount"].sum())


def disclosed_caveat(caveat: Message, reader: Reader) -> Message:
    """The warning stays, but names only instruments that the reader's tables name."""
    if caveat.text not in (_UNLISTED, _NO_ESTIMATE, _NEGATIVE):
        return caveat
    shown = set(reader.disclosed["stress_rates"]["instrument"])
    names = (name if name in shown else "…" for name in str(caveat.values["names"]).split(", "))
    return replace(caveat, values={"names": sources.listed(names)})
