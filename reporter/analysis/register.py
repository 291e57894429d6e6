"""Who each bank is, month by month."""

import numpy as np
import pandas as pd


class Register:
    """The ``banks`` table over time, with every bank that has data but no row there."""

    def __init__(self, table: pd.DataFrame, codes: pd.Index, months: pd.PeriodIndex) -> None:
        self.codes = codes
        self._months = months
        rows = table if "since" in table else table.assign(since=np.datetime64("NaT", "s"))
        self._rows = rows.sort_values("since", na_position="first", kind="stable")

    def groups(self) -> pd.DataFrame:
        """Months × banks; "" where a bank has no group."""
        return self._history("group", "")

    def systemic(self) -> pd.DataFrame:
        """Months × banks; all False where the user marks none."""
        return self._history("systemic", False).astype(bool)

    def listed(self) -> pd.DataFrame:
        """Months × banks: whether the table has a row for the bank by then."""
        since = self._rows.drop_duplicates("bank").set_index("bank")["since"]
        later = since.reindex(self.codes).to_numpy() > self._months.end_time.to_numpy()[:, None]
        return pd.DataFrame(~later & self.codes.isin(since.index), self._months, self.codes)

    def closed(self) -> pd.Series:
        """The month in which each closed or merged bank left."""
        left = self._last("closed")
        mergers = self._last("merged_into").index.difference(left.index)
        left = pd.concat([left, self._last("since").reindex(mergers).dropna()])
        return pd.Series(pd.to_datetime(left)).dt.to_period("M")

    def mergers(self) -> pd.DataFrame:
        """``period, bank, merged_into``; the period is NaT where the table gives no date."""
        into = self._last("merged_into")
        period = self.closed().reindex(into.index)
        return pd.DataFrame({"period": period, "merged_into": into}).reset_index(names="bank")

    def current(self) -> pd.DataFrame:
        """``bank, name, group, systemic`` in the last month. A nameless bank goes by its code."""
        names = self._last("name")
        return pd.DataFrame(
            {
                "bank": self.codes,
                "name": [names.get(code, code) for code in self.codes],
                "group": self.groups().iloc[-1].to_numpy(),
                "systemic": self.systemic().iloc[-1].to_numpy(),
            }
        ).astype({"name": "str", "group": "str"})

    def _stated(self, column: str) -> pd.DataFrame:
        if column not in self._rows:
            return self._rows.iloc[:0].assign(**{column: None})
        values = self._rows[column]
        return self._rows[values.notna() & (values.astype(str) != "")]

    def _last(self, column: str) -> pd.Series:
        return self._stated(column).drop_duplicates("bank", keep="last").set_index("bank")[column]

    def _history(self, column: str, blank: str | bool) -> pd.DataFrame:
        grid = pd.DataFrame(blank, self._months, self.codes, dtype=object).to_numpy(copy=True)
        rows = self._stated(column)
        for bank, since, value in zip(rows["bank"], rows["since"], rows[column], strict=True):
            start = 0 if pd.isna(since) else self._months.searchsorted(since.to_period("M"))
            grid[start:, self.codes.get_loc(bank)] = value
        return pd.DataFrame(grid, self._months, self.codes, dtype=object)
