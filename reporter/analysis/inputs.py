"""The data as the models may see it: cut at the edition's month, by month, like with like."""

from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from bankrisk.levels import ELEVATE, NO_DATA, NORMAL, as_printed
from reporter.analysis.adapting import first_note
from reporter.analysis.plausibility.screening import screen
from reporter.analysis.register import Register
from reporter.analysis.totals import with_totals
from reporter.intake.dataset import Dataset
from reporter.intake.schema import ITEMS, LINK_ENDS
from reporter.long_columns import places_of
from reporter.messages import N_
from reporter.settings import Settings

MISSING_RETURN = N_("No return was filed for this month.")
REPEATED_RETURN = N_("The return repeats the previous one exactly.")
SET_ASIDE = N_("The month’s figures are suspect, and were set aside.")
NOT_DUE = N_("The bank does not file monthly, and no return is due.")
LOW_COVERAGE = N_("Too few banks reported.")
PARTIAL_COVERAGE = N_("Provisional: some banks have not reported.")
SILENCES = (MISSING_RETURN, REPEATED_RETURN, SET_ASIDE)


def same_as_last(figures: pd.DataFrame, banks: pd.Series) -> pd.Series:
    """Whether each row repeats its bank's row before, blanks and all."""
    before = figures.groupby(banks).shift()
    return ((figures == before) | (figures.isna() & before.isna())).all(axis=1)


class Inputs:
    """Monthly series have a ``PeriodIndex``. Panels are ``months`` × ``register.codes``."""

    def __init__(self, dataset: Dataset, settings: Settings, period: str) -> None:
        self.unscreened = dataset.until(period)
        screened = screen(self.unscreened, settings)
        self.dataset, self.set_aside = screened.dataset, screened.set_aside
        self.reopened = screened.reopened
        self.settings = settings
        self.period = pd.Period(period, "M")
        tables = self.unscreened.tables
        starts = [t["date"].min() for name, t in tables.items() if "date" in t and name != "events"]
        self.months = pd.period_range(min(starts, default=self.period), self.period, freq="M")
        codes = {
            code
            for name, table in tables.items()
            if name not in ("events", "scenarios")
            for column in (LINK_ENDS if name == "exposures" else {"bank"} & {*table})
            for code in table[column].unique()
        }
        self.register = Register(
            self.table("banks"), pd.Index(sorted(codes), dtype="str"), self.months
        )
        self._panels: dict[str, pd.DataFrame] = {}

    def prepare(self) -> None:
        """Work out what most models need, which each forked process would otherwise do again."""
        for shared in ("weights", "not_due", "mostly_unseen"):
            getattr(self, shared)

    def table(self, name: str) -> pd.DataFrame:
        """Any column but the keys may be absent."""
        return self.dataset.table(name)

    def grid(self, cells: np.ndarray) -> pd.DataFrame:
        """An array of months × banks, as a panel."""
        return pd.DataFrame(cells, self.months, self.register.codes, dtype=cells.dtype)

    def cells_of(self, rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        """Each row's place among the months, which may be text, and the banks; else -1."""
        is_text = not isinstance(rows["period"].dtype, pd.PeriodDtype)
        months = self.months.astype(str) if is_text else self.months
        return places_of(rows["period"], months), places_of(rows["bank"], self.register.codes)

    def monthly(
        self,
        table: str,
        column: str,
        how: Literal["mean", "last", "sum", "max"] = "mean",
        judged: bool = False,
    ) -> pd.Series:
        """A column of a table keyed by date alone, as known in each month; NaN when stale.

        A macro series that only conditions a model may be a month late. A figure that is itself
        ``judged`` is never carried into a month for which it is due.
        """
        rows = self.table(table)
        if column not in rows:
            return pd.Series(np.nan, self.months, name=column)
        rows = rows[rows[column].notna()]
        observed = rows[column].groupby(rows["date"].dt.to_period("M")).agg(how)
        return self._as_known(observed, column, grace=int(table == "macro" and not judged))

    @cached_property
    def events(self) -> pd.DataFrame:
        """``start, end, event, bank``, in months. An event with no end lasts its own month."""
        rows = self.table("events")
        start = rows["date"].dt.to_period("M")
        end = rows["end"].dt.to_period("M") if "end" in rows else start
        names = {"event": rows.get("name", ""), "bank": rows.get("bank", "")}
        spans = pd.DataFrame({"start": start, "end": end.where(end > start, start), **names})
        return spans.astype({"event": "str", "bank": "str"}).fillna({"event": "", "bank": ""})

    @cached_property
    def system_events(self) -> pd.DataFrame:
        return self.events[self.events["bank"] == ""]

    @cached_property
    def is_open(self) -> pd.DataFrame:
        """False from the month in which a bank closed or merged."""
        closed = self.register.closed().reindex(self.register.codes)
        last = np.where(closed.isna(), np.inf, pd.PeriodIndex(closed, freq="M").asi8)
        return self.grid(self.months.asi8[:, None] < last)

    @cached_property
    def is_watched(self) -> pd.DataFrame:
        """``is_open``, and the month in which a bank closed with no acquirer, as if it failed."""
        acquired = self.register.codes.isin(self.register.mergers()["bank"])
        last = pd.PeriodIndex(self.register.closed().reindex(self.register.codes), freq="M")
        return self.is_open.mask((self.months.asi8[:, None] == last.asi8) & ~acquired, True)

    @cached_property
    def returns(self) -> pd.DataFrame:
        """Each bank's last return of each month, with totals, ``period`` and ``repeated``."""
        rows = self.table("balance_sheets")
        rows = rows.assign(period=rows["date"].dt.to_period("M"))
        if rows.duplicated(["bank", "period"]).any():
            # Daily deposits may sit beside a month-end return: take each item's last figure.
            rows = rows.groupby(["period", "bank"], as_index=False).last()
        items = rows[[item for item in ITEMS if item in rows]]
        repeated = same_as_last(items, rows["bank"]) & items.notna().any(axis=1)
        return with_totals(rows).assign(repeated=repeated)

    @cached_property
    def repeated(self) -> pd.DataFrame:
        return (self.as_filed("repeated") == 1).astype(bool) | self._returns_set_aside("repeated")

    @cached_property
    def filed(self) -> pd.DataFrame:
        """Where a return came, usable or not."""
        return self.as_filed("repeated").notna()

    @cached_property
    def has_filed(self) -> pd.DataFrame:
        """From a bank's first return on."""
        return self.filed.cummax()

    @cached_property
    def silent(self) -> pd.DataFrame:
        """Open banks that have filed before, and whose latest due return is missing or unusable."""
        notes = self.return_notes
        unusable = (notes != "").astype(float).mask(notes == NOT_DUE).ffill() == 1
        return unusable & self.expected(self.filed)

    @cached_property
    def unseen(self) -> pd.DataFrame:
        """Open banks of the register that have never filed, once returns have begun.

        One that is known by its share price alone, and is not systemic, owes none.
        """
        owes = ~self._has_begun("prices") | self._has_begun("positions") | self.register.systemic()
        unseen = self.register.listed() & self.is_open & owes & ~self.has_filed
        return unseen & self.has_filed.any(axis=1).to_numpy()[:, None]

    @cached_property
    def mostly_unseen(self) -> pd.Series:
        """The months in which the returns cannot stand for the register, whatever banks' sizes."""
        unseen = self.unseen.sum(axis=1) > self.expected(self.filed).sum(axis=1)
        return unseen & self.settings.data.set_aside

    def _has_begun(self, table: str) -> pd.DataFrame:
        first = self.unscreened.table(table).groupby("bank")["date"].min()
        begun = self.months.end_time.to_numpy()[:, None] >= first.to_numpy()
        return self._on_grid(pd.DataFrame(begun, self.months, first.index.astype("str")))

    def _returns_set_aside(self, kind: str = "") -> np.ndarray:
        rows = self.set_aside
        rows = rows[(rows["table"] == "balance_sheets") & rows["whole"]]
        rows = rows[rows["kind"] == kind] if kind else rows
        grid = np.zeros((len(self.months), len(self.register.codes)), dtype=bool)
        grid[self.cells_of(rows)] = True
        return grid

    def as_filed(self, item: str) -> pd.DataFrame:
        """A balance-sheet column, with repeated returns and those of closed banks."""
        cells = np.full((len(self.months), len(self.register.codes)), np.nan)
        if item in self.returns:
            cells[self._return_cells] = self.returns[item].to_numpy(dtype=float)
        return self.grid(cells)

    def panel(self, item: str) -> pd.DataFrame:
        """A balance-sheet column; NaN where the return is missing or repeated, or the bank shut."""
        if item not in self._panels:
            self._panels[item] = self.as_filed(item).where(self.is_open & ~self.repeated)
        return self._panels[item]

    def panel_with_last_returns(self, item: str) -> pd.DataFrame:
        """``panel``, and what a bank with no acquirer filed for the month in which it closed."""
        return self.as_filed(item).where(self.is_watched & ~self.repeated)

    def expected(self, reported: pd.DataFrame) -> pd.DataFrame:
        """Banks that have begun to report and are not closed: each should have a level."""
        return self._on_grid(reported).cummax() & self.is_open

    @cached_property
    def return_notes(self) -> pd.DataFrame:
        """Why a bank's return cannot be used in a month, or ""."""
        missing = ~self.filed.to_numpy(bool)
        causes = {
            NOT_DUE: missing & self._between_returns(),
            MISSING_RETURN: missing,
            REPEATED_RETURN: self.repeated.to_numpy(bool),
            SET_ASIDE: self._returns_set_aside(),
        }
        return self.grid(first_note(causes))

    @cached_property
    def not_due(self) -> pd.DataFrame:
        """Where a bank owes no return, so that the level of its last one stands."""
        between = self.return_notes.to_numpy() == NOT_DUE
        return self.is_open.where(between & self.settings.levels.returns_stand, False)

    @cached_property
    def system_not_due(self) -> pd.Series:
        """The months in which most of the system, by size, owes no return."""
        return self.weights.where(self.not_due).sum(axis=1) > self.weights.sum(axis=1) / 2

    def _between_returns(self) -> np.ndarray:
        """A bank whose last three returns came a quarter or more apart owes none in between."""
        month = np.arange(len(self.months), dtype=float)[:, None]
        filed = pd.DataFrame(np.where(self.filed, month, np.nan))
        gap = filed - filed.ffill().shift()
        step = pd.DataFrame(np.minimum(gap, gap.ffill().shift()))
        usual_gap = gap.median(axis=1).ffill()
        if self.settings.levels.returns_stand:
            # A new bank is taken to file as the others do; the first returns of all, quarterly
            # if they fall at a quarter's end.
            first = pd.Series(np.where(self.months.month % 3, 1, 3))
            usual = usual_gap.fillna(first)
            step = step.fillna(gap.clip(upper=usual, axis=0)).T.fillna(usual).T
        due = (filed + step.where(step >= 3, 1)).ffill()
        # After a first return the step is a guess, dropped if the others turn out to file monthly.
        guessed = ~gap.notna().cummax().to_numpy(dtype=bool)
        others_monthly = (usual_gap < 3).to_numpy()[:, None]
        return np.asarray((month < due.to_numpy()) & ~(guessed & others_monthly))

    @cached_property
    def weights(self) -> pd.DataFrame:
        """Last known assets, else deposits, else NaN."""
        assets, deposits = (self.carried(self.panel(item)) for item in ("total_assets", "deposits"))
        # One basis a month: a bank's deposits are not comparable with another's assets.
        by_assets = assets.notna().sum(axis=1) >= deposits.notna().sum(axis=1) / 2
        return assets.fillna(deposits).where(by_assets, deposits, axis=0).clip(lower=0)

    def carried(self, panel: pd.DataFrame) -> pd.DataFrame:
        """An open bank's last figure, for as long as it counts as missing."""
        return panel.ffill(limit=self.settings.data.absent_months).where(self.is_open)

    def seen_lately(self, seen: pd.DataFrame | np.ndarray) -> pd.DataFrame:
        """Open banks that are ``seen`` in the month, or so lately that they count as missing."""
        return self.carried(self.grid(np.where(seen, 1.0, np.nan))).notna()

    def coverage(self, reported: pd.DataFrame) -> pd.Series:
        """The share of the expected banks, by last known size, that reported in each month."""
        sizes = self.weights.where(self.expected(reported))
        total = sizes.sum(axis=1).mask(self.mostly_unseen)
        return (sizes.where(self._on_grid(reported)).sum(axis=1) / total.where(total > 0)).fillna(0)

    def with_coverage(self, ranks: pd.Series, coverage: pd.Series) -> tuple[pd.Series, pd.Series]:
        """A system's ranks and notes, once the banks that did not report are allowed for."""
        share = as_printed(coverage.reindex(ranks.index).fillna(0), 3)
        unseen = self.mostly_unseen.reindex(ranks.index, fill_value=False)
        share = np.where(unseen & (ranks <= NORMAL), 0, share)
        rules = self.settings.data
        unknown = (share < rules.minimum_coverage) & (ranks < ELEVATE)
        partial = (share < rules.provisional_coverage) & (ranks != NO_DATA)
        notes = np.select([unknown, partial], [LOW_COVERAGE, PARTIAL_COVERAGE], "")
        return ranks.mask(unknown, NO_DATA), pd.Series(notes, ranks.index)

    @cached_property
    def system(self) -> pd.DataFrame:
        """Months × columns of the ``system`` table, with its totals."""
        numbers = self.table("system").select_dtypes("number").columns
        items = {column: self.monthly("system", column, "last") for column in numbers}
        return with_totals(pd.DataFrame(items, self.months))

    def _on_grid(self, flags: pd.DataFrame) -> pd.DataFrame:
        grid = flags.reindex(index=self.months, columns=self.register.codes, fill_value=False)
        return grid.astype(bool)

    @cached_property
    def _return_cells(self) -> tuple[np.ndarray, np.ndarray]:
        return self.cells_of(self.returns)

    def _as_known(self, observed: pd.Series, column: str, grace: int) -> pd.Series:
        """Delay by the publication lag, then carry forward for the series' own recent step."""
        lag = self.settings.data.publication_lags.get(column, 0)
        dated = pd.Series(pd.PeriodIndex(observed.index).asi8.astype(float), observed.index)
        step = dated.diff().rolling(3, min_periods=1).min().fillna(1)
        until = dated + lag + step - 1 + grace
        known = pd.DataFrame({"value": observed, "until": until}).set_axis(observed.index + lag)
        known = known.reindex(self.months).ffill()
        return known["value"].where(known["until"] >= self.months.asi8).rename(column)
