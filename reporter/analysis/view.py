"""A model's results as its template sees them: plain values and ``Rows``, never a DataFrame."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from bankrisk.levels import RANKS
from reporter.analysis.basis import Basis, Figure
from reporter.analysis.rows import Row, Rows
from reporter.audience import Audience
from reporter.language import Language
from reporter.settings import Settings

if TYPE_CHECKING:
    from reporter.analysis.declaration import Model
    from reporter.analysis.outcome import Analysis

NO_LEVEL: Row = {"level": "no_data", "computed": "no_data", "value": None, "note": "", "driver": ""}


def level_in(rows: Rows, period: str) -> Row:
    return rows.where(period=period).first or NO_LEVEL


class ModelView:
    """Each model extends it with what its template would otherwise have to work out.

    It is made from results that are already redacted, or were stored by any release. So what it
    derives needs no rule of disclosure, and must allow for figures that are blank.
    """

    facts: Any

    def __init__(
        self,
        model: "Model",
        analysis: "Analysis",
        settings: Settings,
        language: Language,
        audience: Audience,
    ) -> None:
        self._model, self._result = model, analysis.results[model.name]
        self._settings, self._language, self._audience = settings, language, audience
        self.name, self.title = model.name, language.gettext(model.title)
        self.period = analysis.period
        self.previous_period = self._shifted(-1)
        self.status, self.reason = self._result.status, self._result.reason
        self.facts, self.method = self._result.facts, self._result.method
        self.caveats, self.provisional = self._result.caveats, self._result.provisional
        self.data_date = self._result.data_date
        # Users' templates may ask these two of every model in turn.
        self.settings: dict[str, Any] = {"method": "default", "min_months": 0} | (
            settings.model_dump(include={model.name}).get(model.name)
            or model.settings().model_dump()
        )
        self.signals_only = model.role.value in ("forecast", "market")
        self.bank_ceiling = model.bank_ceiling
        self.restricted = audience.kind != "full"
        self.history = Rows(analysis.system_levels).where(model=model.name, indicator="")
        now = level_in(self.history, self.period)
        before = level_in(self.history, self.previous_period)
        # ``level`` is the model's own, so that its text stays true; ``shown`` follows an override.
        self.level, self.value, self.note = now["computed"], now["value"], now["note"]
        self.previous, self.previous_value = before["computed"], before["value"]
        self.shown, self.previous_shown = now["level"], before["level"]
        self.previous_was_sent = True
        """Whether readers were told ``previous``. Only then can a level be said to move."""
        self.previous_was_revised = False

    @property
    def calm(self) -> bool:
        """Whether its finding is all that needs saying."""
        return self.level in ("normal", "no_data") and self.shown == self.level

    @cached_property
    def levels(self) -> Rows:
        return Rows(self._result.levels)

    @cached_property
    def banks(self) -> Rows:
        """Each bank's own summary row this month, the worst first."""
        rows = self._result.levels
        rows = rows[rows["period"] == self.period]
        rows = rows[(rows["bank"] != "") & (rows["indicator"] == "")]
        return Rows(rows.assign(rank=rows["level"].map(RANKS))).sort("rank", reverse=True)

    def table(self, name: str) -> Rows:
        declared = self._model.table(name)
        return Rows(self._result.tables.get(name, ()), declared.columns if declared else {})

    def label(self, name: str) -> str:
        """The word for an indicator, a column or a coded value; a user's own name as it is."""
        known = self._model.label(name)
        return name if known == name else self._language.gettext(known)

    def word(self, code: str) -> str:
        """As ``label``, for a name that is known to be a coded value."""
        known = self._model.codes().get(code)
        return self._language.gettext(known) if known else self.label(code)

    def measure(self, bank: bool = False) -> str:
        return self._language.gettext(self._model.measure("", bank).label)

    def written(self, value: float | None, indicator: str = "", bank: bool = False) -> str:
        """A level's value, printed as it was judged."""
        how = self._model.measure(indicator, bank).format
        write = self._language.percent if how.percent else self._language.number
        return write(value, how.decimals) + ("" if value is None else how.suffix)

    def basis(self, cell: Row) -> Basis:
        """How a row of levels was reached, in any month."""
        column = self._model.measure(cell["indicator"], bool(cell["bank"]))
        return Basis(Figure(column, cell["value"]), self._model.reads)

    def on_prices(self, bank: str) -> bool:
        """Whether the bank's share price, and not a return, is the first reason for its level."""
        return False

    def _shifted(self, months: int) -> str:
        return str(pd.Period(self.period, "M") + months)
