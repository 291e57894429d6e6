"""Why a level is what it is: its figures, its past, its files and the banks behind it."""

from dataclasses import replace

from flask import g

from bankrisk.levels import LEVELS
from reporter.analysis.basis import Basis, Figure
from reporter.analysis.columns import AMOUNT
from reporter.analysis.outcome import Override
from reporter.analysis.overall import OVERALL
from reporter.analysis.rows import Rows
from reporter.analysis.view import ModelView
from reporter.archive.stored_edition import StoredEdition
from reporter.audience import FULL
from reporter.console.heatmap import history, level_at
from reporter.console.trace import cells
from reporter.intake.dataset import SourceFile
from reporter.publish.cells import measure
from reporter.publish.charts import Lines

CHART_MONTHS = 60


def view_of(edition: StoredEdition, model: str) -> ModelView:
    def made() -> ModelView:
        declared = edition.analysis.models[model]
        return declared.view(declared, edition.analysis, edition.settings, g.language, FULL)

    return edition.cache.get(("view", model, g.language.code), made)


def basis_of(
    edition: StoredEdition, period: str, model: str, indicator: str = "", bank: str = ""
) -> Basis:
    row = level_at(edition, period, model, indicator, bank)
    if model != OVERALL and edition.analysis.results[model].status == "ok":
        cell = row | {"period": period, "indicator": indicator, "bank": bank}
        return view_of(edition, model).basis(cell)
    column = measure(edition.analysis.models, model, indicator, bool(bank))
    reads = () if model == OVERALL else edition.analysis.models[model].reads
    return Basis(Figure(column, row["value"]), reads)


def overrides_on(
    edition: StoredEdition, period: str, model: str, indicator: str = "", bank: str = ""
) -> list[Override]:
    """An override of a model carries into the overall level."""
    return [
        one
        for one in edition.analysis.overrides
        if (one.period, one.bank, "") == (period, bank, indicator) and model in (one.model, OVERALL)
    ]


def banks_raised(edition: StoredEdition, period: str, model: str, indicator: str) -> Rows:
    """The worst first."""
    rows = Rows(edition.analysis.levels).where(period=period, model=model, indicator=indicator)
    return rows.without(bank="").where(level=LEVELS[1:]).in_order("level", LEVELS[::-1])


def input_files(edition: StoredEdition, period: str, basis: Basis) -> list[SourceFile]:
    """Those that had begun by the month; the latest first."""
    read = [f for f in edition.analysis.files if f.table in basis.reads and f.first <= period]
    return sorted(read, key=lambda file: min(file.last, period))[::-1]


def past(
    edition: StoredEdition, period: str, model: str, indicator: str, bank: str, reported: bool
) -> Lines:
    """Up to the month: the figure as ``reported``, or else the one judged, over its thresholds."""

    def shown(month: str) -> Basis:
        basis = basis_of(edition, month, model, indicator, bank)
        if not reported:
            return basis
        figure = basis.reported or replace(basis.judged, value=None)
        return replace(basis, judged=figure, thresholds=())

    months = sorted(m for m in history(edition, bank).get((model, indicator), ()) if m <= period)
    now, bases = shown(period), {month: shown(month) for month in months[-CHART_MONTHS:]}
    bands = LEVELS[1 : len(now.thresholds) + 1]
    rows = Rows(
        {"period": month, "value": one.judged.value}
        | dict.fromkeys(bands)
        | dict(zip(bands, one.thresholds, strict=False))
        for month, one in bases.items()
    )
    percent = now.judged.column.format.percent
    lines = Lines(rows, "period", {"value": ""}, percent=percent, bands=bands, falling=now.falling)
    in_money = now.judged.column.format == AMOUNT and not bands
    return cells(edition).in_money(lines) if in_money else lines
