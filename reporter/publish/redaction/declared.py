"""A model's results, less all that its declaration does not disclose."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar, cast, get_args, get_type_hints, is_typeddict

import numpy as np
import pandas as pd

from reporter.analysis.columns import Table
from reporter.analysis.declaration import Model
from reporter.analysis.disclosure import Reader, Rebuilt, Rule
from reporter.analysis.result import LEVEL_COLUMNS, ModelResult
from reporter.messages import N_, Message
from reporter.publish.redaction.clearance import Clearance

WITHHELD = N_("The details are in the full edition.")
Record = TypeVar("Record")


def keeping(record: Record, fields: str, /, **changed: object) -> Record:
    """A dataclass with only the fields named. Any other is at its default, or is an error."""
    return type(record)(**{name: getattr(record, name) for name in fields.split()}, **changed)


def disclosed_result(model: Model, result: ModelResult, clearance: Clearance) -> ModelResult:
    reason = result.reason
    if reason and (result.status == "failed" or not clearance.messages([reason])):
        reason = Message(WITHHELD)
    reader = clearance.reader(result.tables)
    tables = {
        name: disclosed_table(table, rows, clearance, reader)
        for name, rows in result.tables.items()
        if (table := model.table(name))
    }
    reader = replace(reader, disclosed=tables)
    return keeping(
        result,
        "model status method data_date provisional",
        levels=_levels(model, clearance.rows(result.levels[LEVEL_COLUMNS], reader), reader),
        tables=tables,
        facts=_facts(model.facts, result.facts, reader),
        caveats=tuple(
            model.disclosed_caveat(c, reader) for c in clearance.messages(result.caveats)
        ),
        reason=reason,
    )


def disclosed_table(
    table: Table, whole: pd.DataFrame, clearance: Clearance, reader: Reader
) -> pd.DataFrame:
    """A withheld column is blank. One that is not declared goes, since its name may be a bank's."""
    whole = whole.reset_index(drop=True)
    rows = clearance.rows(whole, reader)
    rows = rows[_shown(table.rows, whole, reader)[rows.index]]
    # Many columns share a rule.
    shown = cache(lambda rule: _shown(rule, whole, reader)[rows.index])
    columns = {
        name: _blanked(rows[name], shown(column.disclose))
        for name in rows
        if (column := table.column(str(name)))
    }
    return pd.DataFrame(columns, rows.index).reset_index(drop=True)


def _shown(rule: Rule, rows: pd.DataFrame, reader: Reader) -> np.ndarray:
    """A rule that gives no answer for a row withholds it."""
    return np.broadcast_to(np.asarray(len(rows) and rule(rows, reader)) == 1, len(rows))


def _blanked(cells: pd.Series, shown: np.ndarray) -> pd.Series:
    if shown.all():
        return cells
    return cells.where(shown, "") if cells.dtype == "str" else cells.where(shown)


def _levels(model: Model, levels: pd.DataFrame, reader: Reader) -> pd.DataFrame:
    """Levels always stay; the figure behind one follows the rule of its measure."""
    levels = levels.reset_index(drop=True)
    shown = np.zeros(len(levels), dtype=bool)
    known = levels[levels["value"].notna()]
    for (indicator, bank), rows in known.groupby(["indicator", "bank"]):
        measure = model.measure(str(indicator), of_bank=bool(bank))
        shown[rows.index] = _shown(measure.disclose, rows, reader)
    return levels.assign(value=levels["value"].where(shown))


def _facts(record: type, facts: Mapping[str, Any], reader: Reader) -> dict[str, Any]:
    def disclosed(hint: Any, value: Any) -> Any:
        rule = getattr(hint, "__metadata__", [None])[0]
        if isinstance(rule, Rebuilt):
            return rule.build(reader.disclosed)
        if value is None or (rule and not rule(facts, reader)):
            return None
        if not (inner := _record_in(hint)):
            return value if rule else None
        if isinstance(value, list | tuple):
            return [_facts(inner, item, reader) for item in value]
        return _facts(inner, value, reader)

    hints = get_type_hints(record, include_extras=True)
    return {name: disclosed(hints[name], value) for name, value in facts.items() if name in hints}


def _record_in(hint: Any) -> type | None:
    """The ``TypedDict`` that a field holds, alone, in a list or beside ``None``."""
    if is_typeddict(hint):
        return cast(type, hint)
    return next(filter(None, map(_record_in, get_args(hint))), None)
