"""The last month's ladders, as tidy tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bankrisk.arrays import Array, Flags
from bankrisk.levels import ELEVATE, NO_DATA
from bankrisk.methods.stress_test.basel import classed, coverage_ratios
from bankrisk.methods.stress_test.contagion import contagion_over
from bankrisk.methods.stress_test.estimates import ScenarioRun
from bankrisk.methods.stress_test.exposures import Network
from bankrisk.methods.stress_test.ladder import Ladder, flows
from bankrisk.methods.stress_test.levels import Returns, Verdict, judge_banks, share_of
from bankrisk.methods.stress_test.options import (
    ADVERSE,
    BUCKET_MONTHS,
    BUCKETS,
    ONE_MONTH,
    StressTestOptions,
    monthly_path,
)
from bankrisk.methods.stress_test.panel import Panel
from bankrisk.methods.stress_test.rates import SOURCES, Rates
from bankrisk.methods.stress_test.second_round import SecondRound, second_round

_SOURCES = np.array(SOURCES, dtype=object)


@dataclass(frozen=True)
class Tabulation:
    panel: Panel
    returns: Returns
    verdict: Verdict
    sizes: Array
    options: StressTestOptions
    network: Network | None

    def tables(self, runs: Sequence[ScenarioRun]) -> dict[str, pd.DataFrame]:
        """Keyed by the fields of the result."""
        counted = [run for run in runs if run.assumptions.scenario.sets_level]
        parts = []
        for run in runs:
            tested = run.ladder.estimable & (self.returns.unusable == 0)
            holdings = self.returns.holdings * tested
            binding = (self.verdict.rank > NO_DATA) & np.take(
                [run is other for other in counted], self.verdict.scenario
            )
            second, hurt = self._second_round(run, holdings, tested)
            held = self.panel.summing.sum(axis=0) @ np.abs(holdings) > 0
            tables = {
                "ladder": self._ladder(run.ladder, held),
                "banks": self._banks(run, second, held, binding),
                "scenarios": self._summary(run, second, tested),
                "rates": self._rates(run, holdings.clip(min=0)),
                "bank_rates": self._bank_rates(run.rates, holdings * binding),
                "contagion": hurt,
                "basel": self._basel(run, holdings, tested),
            }
            for table in tables.values():
                table.insert(0, "scenario", pd.Series(run.assumptions.scenario.name, table.index))
            parts.append(tables)
        joined = {name: pd.concat([p[name] for p in parts], ignore_index=True) for name in parts[0]}
        no_links = pd.DataFrame(columns=["lender", "borrower"]).assign(amount=0.0)
        joined["exposures"] = self.network.table(self.panel.banks) if self.network else no_links
        return {name: _with_text(table) for name, table in joined.items()}

    def _second_round(
        self, run: ScenarioRun, holdings: Array, tested: Flags
    ) -> tuple[SecondRound, pd.DataFrame]:
        """With who is hurt by whom, if the scenario sets the levels."""
        panel, contagion = self.panel, None
        if self.network:
            first = flows(holdings, run.rates)[ONE_MONTH]
            contagion = contagion_over(self.network, panel, holdings, first)
        material = self.returns.material & tested
        second = second_round(
            panel, holdings, run.rates, run.ladder, material, contagion, self.options
        )
        hurt = pd.DataFrame(
            {
                "bank": panel.banks,
                "round": second.rounds,
                "called": second.interbank_withdrawn.sum(axis=0),
                "unpaid": second.interbank_unpaid.sum(axis=0),
                "shortfall": second.shortfall.sum(axis=0),
                "source_bank": "",
                "from_source": 0.0,
                "caused": 0.0,
            }
        )
        if not (contagion and run.assumptions.scenario.sets_level):
            return second, hurt.iloc[:0]
        by_whom = contagion.by_whom(second.rounds, panel.banks)
        hurt[by_whom.columns] = by_whom
        return second, hurt[(hurt[["round", "called", "unpaid", "caused"]] > 0).any(axis=1)]

    def _basel(self, run: ScenarioRun, holdings: Array, tested: Flags) -> pd.DataFrame:
        wanted = run.assumptions.scenario.base == "basel_lcr" and self.options.basel_caps
        known = classed(self.panel, holdings, run.rates, self.options.material)
        return coverage_ratios(self.panel, holdings, run.rates)[known & tested & wanted]

    def _ladder(self, ladder: Ladder, held: Flags) -> pd.DataFrame:
        bank, currency, bucket = np.nonzero(np.repeat(held.T[..., None], len(BUCKETS), axis=2))
        columns = ("counterbalancing", "inflow", "outflow", "net", "shortfall")
        return pd.DataFrame(
            {
                "bank": self.panel.banks.take(bank),
                "currency": self.panel.currencies.take(currency),
                "bucket": np.take(BUCKETS, bucket),
                **{name: getattr(ladder, name)[bucket, currency, bank] for name in columns},
            }
        )

    def _month_shortfall(self, ladder: Ladder) -> Array:
        shortfall = ladder.need if self.options.short_on_any_day else ladder.shortfall
        return np.asarray(shortfall[ONE_MONTH])

    def _banks(
        self, run: ScenarioRun, second: SecondRound, held: Flags, binding: Flags
    ) -> pd.DataFrame:
        ladder, holdings = run.ladder, self.returns.holdings
        first_short, days = ladder.survival()
        columns = {
            "material": self.returns.material,
            "binding": binding & (self.verdict.currency == np.arange(len(held))[:, None]),
            "funding": self.returns.funding,
            "cover": ladder.cover,
            "shortfall": self._month_shortfall(ladder),
            "first_short": first_short,
            "survival_days": days,
            "exhausting_run_off": ladder.exhausting_run_off(self.panel, holdings),
            "survivable_run": ladder.survivable_run(
                self.panel, holdings, run.rates, self.options.day_share
            ),
            "fire_sale_loss": second.fire_sale_loss,
            "interbank_withdrawn": second.interbank_withdrawn,
            "interbank_unpaid": second.interbank_unpaid,
            "second_net": second.net,
            "second_shortfall": second.shortfall,
        }
        bank, currency = np.nonzero(held.T)
        keys = {"bank": self.panel.banks[bank], "currency": self.panel.currencies[currency]}
        return pd.DataFrame(keys | {name: cells[currency, bank] for name, cells in columns.items()})

    def _summary(self, run: ScenarioRun, second: SecondRound, tested: Flags) -> pd.DataFrame:
        scenario, ladder = run.assumptions.scenario, run.ladder
        verdict = judge_banks([ladder], self.returns, self.options)
        judged, short = verdict.rank > NO_DATA, verdict.rank >= ELEVATE
        later = short | (judged & ((second.shortfall > 0) & self.returns.material).any(axis=0))
        row: dict[str, Any] = {"base": scenario.base, "sets_level": scenario.sets_level}
        for name in ADVERSE:
            path = monthly_path(getattr(scenario, name), scenario.months)
            row[name] = path[np.abs(path).argmax()] + 0.0
        row |= {
            "own_capital_paths": len(scenario.bank_car),
            "yield_shock": float(scenario.yield_shock),
            "banks": judged.sum(),
            "banks_short_in_year": (tested & ladder.need[-1].any(axis=0)).sum(),
            "median_cover": np.median(verdict.cover[judged]) if judged.any() else np.nan,
        }
        rounds = (("", short, self._month_shortfall(ladder)), ("second_", later, second.shortfall))
        for prefix, banks, shortfall in rounds:
            row[f"{prefix}banks_short"] = banks.sum()
            row[f"{prefix}share_short"] = float(share_of(banks, judged, self.sizes))
            row[f"{prefix}shortfall"] = shortfall[:, tested].sum() if tested.any() else np.nan
        return pd.DataFrame([row])

    def _rates(self, run: ScenarioRun, holdings: Array) -> pd.DataFrame:
        series, rates = self.panel.series, run.rates
        amount = holdings.sum(axis=1)
        weights = holdings / np.where(amount > 0, amount, 1)[:, None]
        rate = (rates.rate * weights).sum(axis=2)
        by_source = [(weights * (rates.source == n)).sum(axis=1) for n in range(len(SOURCES))]
        source = _SOURCES[np.argmax(by_source, axis=0)]
        macro, unknown = np.full((2, *rate.shape), np.nan)
        if run.projected is not None:
            # The parts of a run-off: a haircut also holds a loss in price, and a day is assumed.
            split = (source == "regression") & self.panel.outflow
            split = split & (np.arange(len(BUCKETS))[:, None] >= series["opens"].to_numpy())
            ends = np.array(BUCKET_MONTHS) - 1
            for mean, part in ((macro, run.projected.macro), (unknown, run.projected.unknown)):
                mean[1:] = np.where(split[1:], np.nansum(part[ends] * weights, axis=2), np.nan)
        row, bucket = np.nonzero(np.repeat(amount[:, None] > 0, len(BUCKETS), axis=1))
        return self._series(row).assign(
            bucket=np.take(BUCKETS, bucket),
            opens=np.take(BUCKETS, series["opens"].to_numpy()[row]),
            banks=(holdings > 0).sum(axis=1)[row],
            amount=amount[row],
            rate=rate[bucket, row],
            price_loss=run.assumptions.price_loss[row],
            pricing=series["pricing"].to_numpy()[row],
            source=source[row],
            macro=macro[bucket, row],
            own_history=(rate - macro - unknown)[bucket, row],
            unknown=unknown[bucket, row],
        )

    def _bank_rates(self, rates: Rates, holdings: Array) -> pd.DataFrame:
        bank, row = np.nonzero(holdings.T)
        table = self._series(row).assign(
            amount=holdings[row, bank],
            rate=rates.rate[ONE_MONTH, row, bank],
            flow=flows(holdings, rates)[ONE_MONTH, row, bank],
            source=_SOURCES[rates.source[row, bank]],
        )
        table.insert(0, "bank", self.panel.banks.take(bank))
        return table

    def _series(self, rows: np.ndarray) -> pd.DataFrame:
        names = self.panel.series[["instrument", "currency", "side"]]
        return names.take(rows).reset_index(drop=True)


def _with_text(table: pd.DataFrame) -> pd.DataFrame:
    return table.astype({name: "str" for name, kind in table.dtypes.items() if kind.kind == "O"})
