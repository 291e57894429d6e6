"""What the test is run on: the scenarios, and positions or else balance-sheet items."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from bankrisk import StressScenario, StressTestOptions
from bankrisk.methods.stress_test.catalogue import SIDES
from bankrisk.methods.stress_test.options import AssumptionError
from bankrisk.methods.stress_test.scenarios import changed, changes_in_sheet
from reporter.analysis.inputs import Inputs
from reporter.intake.schema import TOTALS
from reporter.messages import N_, Message
from reporter.settings.stress_test import StressTestSettings
from reporter.workspace import bundled

_MOST_LISTED = 8
# Exposures and reported ratios may come once a quarter.
MONTHS_CARRIED = 2


@dataclass(frozen=True)
class Source:
    name: str
    """``positions`` or ``balance_sheets``."""
    positions: pd.DataFrame
    instruments: pd.DataFrame
    caveats: tuple[Message, ...] = ()
    basel_by_name: bool = False
    """Whether some funding has no Basel rate, and is classed by its name."""

    @cached_property
    def held(self) -> list[str]:
        """The listed instruments that some bank has reported."""
        reported = set(self.positions["instrument"].unique())
        return [name for name in self.instruments["instrument"] if name in reported]


def sources_of(inputs: Inputs) -> list[Source]:
    """In order of time. Months before the first positions keep the levels that they had then."""
    positions, found = inputs.table("positions"), []
    months = inputs.months
    if "amount" in positions:
        months = months[months < positions["date"].min().to_period("M")]
        found.append(from_positions(inputs, positions))
    earlier = _from_balance_sheets(inputs, months) if len(months) else None
    return [earlier, *found] if earlier else found


def listed(names: Iterable[str]) -> str:
    found = sorted(set(names))
    return ", ".join(found[:_MOST_LISTED]) + (", …" if len(found) > _MOST_LISTED else "")


def macro_series(inputs: Inputs) -> pd.DataFrame:
    """As known in each month. The paper draws a straight line from one quarter to the next."""
    known = pd.DataFrame(
        {name: inputs.monthly("macro", name) for name in ("gdp_growth", "inflation")}
    )
    rows = inputs.table("macro")
    if inputs.settings.stress_test.method == "paper" and "gdp_growth" in rows:
        observed = rows["gdp_growth"].groupby(rows["date"].dt.to_period("M")).mean()
        between = observed.reindex(inputs.months).interpolate(limit_area="inside")
        known["gdp_growth"] = between.fillna(known["gdp_growth"])
    return known


def capital_ratios(inputs: Inputs) -> pd.DataFrame:
    """Equity over assets until a bank first reports ``car``: the two never alternate."""
    car, assets = inputs.panel("car"), inputs.panel("total_assets")
    leverage = 100 * inputs.panel("equity") / assets.where(assets > 0)
    # A ratio that is reported each quarter holds until the next.
    return car.ffill(limit=2).where(car.notna().cummax(), leverage)


def uninsured_shares(inputs: Inputs) -> pd.DataFrame:
    deposits = inputs.panel("deposits")
    return _held(inputs.panel("uninsured_deposits") / deposits.where(deposits > 0))


def unsaleable(inputs: Inputs) -> pd.DataFrame:
    """What is pledged, and the loss not yet booked on bonds that are carried at cost."""
    loss = inputs.panel("htm_securities_cost") - inputs.panel("htm_securities_fair_value")
    pledged = last_reported(inputs, "encumbered_assets")
    return pledged.fillna(0) + _held(loss).fillna(0).clip(lower=0)


def last_reported(inputs: Inputs, item: str) -> pd.DataFrame:
    return _held(inputs.panel(item)).clip(lower=0)


def _held(figures: pd.DataFrame) -> pd.DataFrame:
    """A figure that is reported as seldom as once a year holds until the next."""
    return figures.ffill(limit=11)


def event_months(inputs: Inputs) -> list[pd.Period]:
    spans = zip(inputs.system_events["start"], inputs.system_events["end"], strict=True)
    return [month for start, end in spans for month in pd.period_range(start, end)]


def latest_figures(inputs: Inputs, **items: str) -> pd.DataFrame:
    """By open bank, its last figure of the quarter for each balance-sheet item."""
    figures = {
        name: inputs.panel(item).tail(MONTHS_CARRIED + 1).ffill().iloc[-1]
        for name, item in items.items()
    }
    return pd.DataFrame(figures)[inputs.is_open.iloc[-1]]


def _shipped(file: str) -> pd.DataFrame:
    return pd.read_csv(bundled("config", file))


def from_positions(inputs: Inputs, positions: pd.DataFrame) -> Source:
    instruments = inputs.table("instruments")
    if instruments.empty:
        return Source("positions", positions, _shipped("instruments.csv"))
    table = instruments.reindex(columns=["instrument", "side", "counterparty", "lcr", "bucket"])
    unclassed = (table["side"] == "outflow") & table["lcr"].isna()
    words = inputs.settings.stress_test.lcr_words

    def basel_rate(*texts: object) -> float:
        for text in texts:
            key = str(text).lower().replace("-", "_").replace(" ", "_")
            found = [(len(word), rate) for word, rate in words.items() if word.lower() in key]
            if found:
                return max(found)[1]
        return np.nan

    guessed = pd.Series(map(basel_rate, table["counterparty"], table["instrument"]), table.index)
    # A name tells who the depositor is, and not whether the money can leave within a month.
    instruments = instruments.assign(
        lcr=table["lcr"].mask(unclassed, guessed),
        lcr_assumed=unclassed & (table["bucket"].isna() | (table["bucket"] == "")),
    )
    return Source("positions", positions, instruments, basel_by_name=bool(unclassed.any()))


def _from_balance_sheets(inputs: Inputs, months: pd.PeriodIndex) -> Source | None:
    has_deposits = inputs.panel("deposits").loc[months].notna().to_numpy(dtype=bool)
    if not has_deposits.any():
        return None
    instruments = _shipped("balance_sheet_instruments.csv")
    items = {
        item: inputs.panel(item).loc[months].to_numpy(copy=True)
        for item in instruments["instrument"]
    }
    # Each amount counts once: as its parts where all are known, else as their total.
    for total in ("deposits", "liquid_assets"):
        parts = [items[part] for part in TOTALS[total]]
        whole = ~np.isnan(sum(parts))
        items[total][whole] = np.nan
        for part in parts:
            part[~np.isnan(items[total])] = np.nan
    liquid = [items[item] for item in ("liquid_assets", *TOTALS["liquid_assets"])]
    usable = has_deposits & ~np.isnan(liquid).all(axis=0)
    if not usable.any():
        return None

    amounts = np.stack(list(items.values()), axis=-1)
    month, bank, item = np.nonzero(~np.isnan(amounts) & usable[..., None])
    positions = pd.DataFrame(
        {
            "date": months.to_timestamp(how="end").normalize().take(month),
            "bank": pd.Categorical.from_codes(bank, inputs.register.codes),
            "instrument": pd.Categorical.from_codes(item, pd.Index(list(items))),
            "currency": pd.Categorical.from_codes(np.zeros_like(item), pd.Index(["all"])),
            "amount": amounts[month, bank, item],
        }
    )
    own = inputs.table("instruments")
    own = own[own["instrument"].isin(list(items))].replace("", np.nan).set_index("instrument")
    instruments = own.combine_first(instruments.set_index("instrument")).reset_index()
    stated = own.reindex(columns=["lcr"]).dropna().index
    instruments["lcr_assumed"] = ~instruments["instrument"].isin(stated)
    return Source("balance_sheets", positions, instruments, _sheet_caveats(inputs, items))


def _sheet_caveats(inputs: Inputs, items: dict[str, np.ndarray]) -> tuple[Message, ...]:
    text = N_(
        "Run on balance-sheet items, which do not tell currencies or depositors apart: a "
        "shortfall in foreign currency would not be seen."
    )
    caveats = [Message(text)]
    absent = {item for item, amounts in items.items() if np.isnan(amounts[-1]).all()}
    for total in ("deposits", "liquid_assets"):
        absent -= {total} if total in absent else set(TOTALS[total])
    if absent and not inputs.panel("deposits").iloc[-1].isna().all():
        text = N_("These items are not reported, and are left out of the test: %(names)s.")
        caveats.append(Message(text, {"names": listed(absent)}))
    return tuple(caveats)


def scenarios_of(settings: StressTestSettings, sheet: pd.DataFrame) -> list[StressScenario]:
    """Where a name comes twice, the later source changes only what it states."""
    shipped = tomllib.loads(bundled("config", "scenarios.toml").read_text(encoding="utf-8"))
    if not settings.crisis:
        del shipped["crisis"]
    found = {scenario.name: scenario for scenario in StressTestOptions().scenarios}
    own = {
        name: one.model_dump(exclude_defaults=True)
        for name, one in sorted(settings.scenarios.items())
    }
    for stated in (shipped, changes_in_sheet(sheet), own):
        for name, changes in stated.items():
            found[name] = changed(found.get(name), name, changes)
    for name in sorted(set(settings.level_scenarios) - set(found)):
        raise AssumptionError(f'stress_test.level_scenarios: no scenario is named "{name}"')
    return [
        replace(one, sets_level=name in settings.level_scenarios) for name, one in found.items()
    ]


def unknown_instruments(scenario: StressScenario, source: Source) -> list[str]:
    return sorted(set(scenario.rates) - {*source.held, *SIDES})


def unknown_banks(scenario: StressScenario, inputs: Inputs) -> list[str]:
    return sorted(set(scenario.bank_car) - set(inputs.register.codes))
