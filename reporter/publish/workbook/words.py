"""What the workbook calls models and their measures."""

import pandas as pd

from reporter.analysis.columns import COUNT, Column
from reporter.analysis.models import MODELS
from reporter.analysis.overall import OVERALL
from reporter.messages import N_

BREADTH = Column(N_("Models above normal"), COUNT)


def model_title(name: str) -> str:
    return N_("Overall") if name == OVERALL else MODELS[name].title


def measures_of(lines: pd.DataFrame, of_bank: bool = False) -> list[Column]:
    pairs = zip(lines["model"], lines["indicator"], strict=True)
    return [measure(model, indicator, of_bank) for model, indicator in pairs]


def measure(model: str, indicator: str, of_bank: bool) -> Column:
    return BREADTH if model == OVERALL else MODELS[model].measure(indicator, of_bank)
