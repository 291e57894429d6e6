"""The stress test as a model of the edition."""

from bankrisk.methods.stress_test.options import AssumptionError
from reporter.analysis.inputs import PARTIAL_COVERAGE, Inputs
from reporter.analysis.result import ModelResult, without_level
from reporter.analysis.stress_test.history import INDICATORS, NAME, history_of
from reporter.analysis.stress_test.labels import LABELS, SHEETS
from reporter.analysis.stress_test.report import caveats_of, facts_of, tables_of
from reporter.analysis.stress_test.restriction import restrict
from reporter.analysis.stress_test.running import apply_scenarios
from reporter.analysis.stress_test.scenarios import scenarios_of
from reporter.analysis.stress_test.sources import sources_of
from reporter.analysis.transition import Measure, Model
from reporter.messages import N_, Message

UNUSABLE = N_("An instrument or a scenario cannot be applied as it is written.")


def run(inputs: Inputs) -> ModelResult:
    sources, settings = sources_of(inputs), inputs.settings.stress_test
    if not sources:
        return ModelResult(NAME, "absent")
    try:
        scenarios = scenarios_of(settings, inputs.table("scenarios"))
        tests = [apply_scenarios(inputs, source, scenarios) for source in sources]
    except AssumptionError as error:
        text = N_("Correct the instruments or the scenarios: %(cause)s.")
        reason = Message(text, {"cause": str(error)})
        return without_level(NAME, inputs.period, "failed", reason, UNUSABLE)
    latest, history = tests[-1], history_of(inputs, tests)
    tables = tables_of(inputs, latest.result, history)
    return ModelResult(
        NAME,
        levels=history.levels,
        tables=tables,
        facts=facts_of(latest, history, tables),
        caveats=caveats_of(inputs, latest, scenarios, tables),
        method=settings.method,
        data_date=f"{inputs.table(latest.source.name)['date'].max():%Y-%m-%d}",
        provisional=bool(history.system["note"].iloc[-1] == PARTIAL_COVERAGE),
    )


MODEL = Model(
    name=NAME,
    title=N_("Stress test"),
    needs=N_("Needs banks’ positions, or their deposits and liquid assets."),
    tables=("positions", "instruments", "scenarios", "balance_sheets", "banks", "macro"),
    run=run,
    system_measure=Measure(LABELS["share_short"], 1, percent=True),
    bank_measure=Measure(LABELS["cover"]),
    indicators={name: Measure(LABELS[name], 1, percent=True) for name in INDICATORS},
    sheets=SHEETS,
    labels=LABELS,
    restrict=restrict,
)
