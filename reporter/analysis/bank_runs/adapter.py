"""The library's answer, in the shape that every model shares."""

import pandas as pd

import bankrisk
from bankrisk.levels import NO_DATA, RANKS
from reporter.analysis.adapting import flat, options_like
from reporter.analysis.bank_runs import sources
from reporter.analysis.bank_runs.facts import caveats, facts
from reporter.analysis.bank_runs.tables import REASONS, RULE_NOTES
from reporter.analysis.inputs import LOW_COVERAGE, PARTIAL_COVERAGE, Inputs
from reporter.analysis.result import LEVEL_COLUMNS, ModelResult, level_rows, without_level
from reporter.messages import N_, Message

NAME = "bank_runs"
TOO_FEW_JUDGED = N_("Too few banks have both last month’s deposits and enough history.")
SOME_UNJUDGED = N_("Provisional: the deposits of some banks cannot be judged.")
BY_SIZE = N_("Judged on the size of the change alone, for lack of a monthly history.")
UNKNOWN_COVARIATE = N_("The settings name a column that the data lack.")


def run(inputs: Inputs) -> ModelResult:
    settings = inputs.settings.bank_runs
    deposits = inputs.panel_with_last_returns("deposits").dropna(axis="columns", how="all")
    if deposits.empty:
        return ModelResult(NAME, "absent")
    covariates = sources.covariates(inputs)
    if unknown := [name for name in settings.covariates if name not in covariates]:
        text = N_("The settings name covariates that balance_sheets and macro lack: %(names)s.")
        reason = Message(text, {"names": ", ".join(unknown)})
        return without_level(NAME, inputs.period, "failed", reason, UNKNOWN_COVARIATE)
    absent_months = inputs.settings.data.absent_months
    register = inputs.register
    found = bankrisk.bank_runs(
        deposits.loc[deposits.first_valid_index() :],
        groups=register.groups(),
        systemic=register.systemic(),
        closed=register.closed(),
        merged_into=register.mergers().set_index("bank")["merged_into"],
        holidays=sources.holiday_dates(settings, inputs.months),
        daily=sources.daily_deposits(inputs) if settings.daily else None,
        long_borrowing=inputs.panel("long_borrowing"),
        assets=inputs.panel("total_assets"),
        revaluation=sources.revaluation(inputs),
        not_due=inputs.not_due,
        covariates=covariates,
        events=inputs.table("events"),
        options=options_like(bankrisk.BankRunsOptions, settings, absent_months=absent_months),
    )
    system = _system_rows(found.system.set_index("period"), inputs)
    tables = _tables(found, system)
    levels = pd.concat([system, _bank_rows(found.months, tables[NAME], inputs)], ignore_index=True)
    filed = inputs.returns.loc[inputs.returns["deposits"].notna(), "date"]
    return ModelResult(
        NAME,
        levels=levels,
        tables=tables,
        facts=facts(tables, inputs),
        caveats=caveats(tables, inputs),
        method=settings.method,
        data_date=f"{filed.max():%Y-%m-%d}",
        provisional=system["note"].iloc[-1] in (PARTIAL_COVERAGE, SOME_UNJUDGED),
    )


def _system_rows(system: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    ranks, notes = inputs.with_coverage(system["level"].map(RANKS), system["coverage"])
    # Low coverage has two causes: banks did not report, or what they reported cannot be judged.
    filed = inputs.panel("deposits").notna() | inputs.not_due
    reported = inputs.coverage(filed).reindex(system.index)
    rules = inputs.settings.data
    unjudged = (notes == LOW_COVERAGE) & (reported >= rules.minimum_coverage)
    partly = (notes == PARTIAL_COVERAGE) & (reported >= rules.provisional_coverage)
    notes = notes.mask(unjudged | ((ranks == NO_DATA) & (notes == "")), TOO_FEW_JUDGED)
    notes = notes.mask(partly, SOME_UNJUDGED)
    return level_rows(NAME, ranks, system["share"].where(ranks != NO_DATA), notes)


def _bank_rows(months: pd.DataFrame, table: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    cells = inputs.cells_of(months)
    unfiled = pd.Series(inputs.return_notes.to_numpy()[cells], dtype="str")
    judged = table["level"] != "no_data"
    notes = table["reason"].map(REASONS).mask(judged & (table["reason"] != ""), BY_SIZE)
    notes = table["rule"].map(RULE_NOTES).fillna(notes)
    by_size = judged & table["probability"].isna()
    value = table["growth"].fillna(
        table["change"].where(by_size)
        if "change" in table
        else -table["fall"].where(table["rule"] != "")
    )
    # The library has carried the level between returns; its value must go with it.
    stands = inputs.not_due.to_numpy()[cells] & judged
    rows = table.assign(
        model=NAME,
        indicator="",
        value=value.mask(stands, value.groupby(table["bank"]).ffill()),
        note=unfiled.where((unfiled != "") & ~judged, notes).fillna("").astype("str"),
    )
    return rows[LEVEL_COLUMNS]


def _tables(found: "bankrisk.BankRunsResult", system: pd.DataFrame) -> dict[str, pd.DataFrame]:
    level = system["level"].to_numpy()
    tables = {
        NAME: found.months.drop(columns="group"),
        "bank_runs_system": found.system.assign(
            share=system["value"].to_numpy(),
            level=level,
            rule=found.system["rule"].where(level != "no_data", ""),
        ),
        "bank_runs_banks": found.banks,
        "bank_runs_groups": found.groups,
        "bank_runs_fits": found.fits,
        "bank_runs_record": found.record,
        "bank_runs_group_record": found.group_record,
        "bank_runs_events": found.events,
    }
    if len(found.days):
        tables["bank_runs_days"] = found.days[found.days["signal"]].reset_index(drop=True)
    return {name: flat(table) for name, table in tables.items()}
