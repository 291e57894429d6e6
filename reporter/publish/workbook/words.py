"""What the workbook calls models, measures and the columns that many tables share."""

import pandas as pd

from reporter.analysis.models import MODELS
from reporter.analysis.overall import OVERALL
from reporter.analysis.result import Measure
from reporter.messages import N_

BREADTH = Measure(N_("Models above normal"), decimals=0)
COLUMNS = {
    "period": N_("Month"),
    "date": N_("Date"),
    "bank": N_("Bank"),
    "group": N_("Group"),
    "event": N_("Event"),
    "model": N_("Model"),
    "indicator": N_("Indicator"),
    "value": N_("Value"),
    "level": N_("Level"),
    "note": N_("Note"),
}


def model_title(name: str) -> str:
    return N_("Overall") if name == OVERALL else MODELS[name].title


def measures_of(lines: pd.DataFrame, of_bank: bool = False) -> list[Measure]:
    pairs = zip(lines["model"], lines["indicator"], strict=True)
    return [measure(model, indicator, of_bank) for model, indicator in pairs]


def measure(model: str, indicator: str, of_bank: bool) -> Measure:
    if model == OVERALL:
        return BREADTH
    declared = MODELS[model]
    if indicator:
        return declared.indicators.get(indicator, Measure(indicator))
    return (of_bank and declared.bank_measure) or declared.system_measure
