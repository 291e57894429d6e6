"""``scenario``."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from reporter.archive.disk import write_whole
from reporter.cli.common import (
    HERE,
    JsonOption,
    WorkspaceOption,
    open_workspace,
    print_json,
    print_table,
    refuse_in_archive,
    showing_progress,
    warn,
)
from reporter.errors import RefusedError
from reporter.messages import N_
from reporter.workspace import checked_period

if TYPE_CHECKING:
    from reporter.service.scenario import Trial

_AMOUNT = "amount"
_PATH = "in points: one number, or one for each month, such as -2,-5,-8."


def scenario(
    name: Annotated[str | None, typer.Argument(help="A scenario to run or start from.")] = None,
    gdp_growth: Annotated[
        str | None, typer.Option(metavar="PATH", help=f"The change in GDP growth, {_PATH}")
    ] = None,
    inflation: Annotated[
        str | None, typer.Option(metavar="PATH", help="The change in inflation, likewise.")
    ] = None,
    car: Annotated[
        str | None, typer.Option(metavar="PATH", help="The change in capital ratios, likewise.")
    ] = None,
    months: Annotated[
        int | None, typer.Option(help="Months in which a single number is reached.")
    ] = None,
    yield_shock: Annotated[
        float | None, typer.Option(help="The rise in bond yields, in basis points.")
    ] = None,
    rate: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=PERCENT", help="A fixed rate for an instrument or a side."),
    ] = None,
    file: Annotated[
        Path | None, typer.Option(help="A TOML file with the scenario's settings.")
    ] = None,
    period: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="The month; the latest complete one.")
    ] = None,
    top: Annotated[int, typer.Option(min=0, help="How many banks to list.")] = 10,
    pdf: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write it as a page or two of PDF.")
    ] = None,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = HERE,
) -> None:
    """Try a stress scenario, without making an edition."""
    opened, period = open_workspace(workspace), period and checked_period(period)
    if pdf:
        refuse_in_archive(opened, pdf)
        if pdf.suffix.lower() != ".pdf" or pdf.is_dir():
            raise RefusedError(N_("--pdf %(path)s: name a file that ends in .pdf."), path=pdf)
    paths = {"gdp_growth": gdp_growth, "inflation": inflation, "car": car}
    given: dict[str, Any] = {key: _path(key, text) for key, text in paths.items() if text}
    given |= {"months": months, "yield_shock": yield_shock}
    rates = dict(map(_rate, rate or ()))
    from reporter.service.scenario import read_changes, trial_pdf, try_scenario

    changes = read_changes(file) if file else {}
    changes |= {key: value for key, value in given.items() if value is not None}
    if rates and isinstance(changes.setdefault("rates", {}), dict):
        changes["rates"] |= rates
    with showing_progress() as progress:
        trial = try_scenario(opened, name, changes, period, progress)
        if pdf:
            progress(f"Writing {pdf}")
            write_whole(pdf, trial_pdf(opened, trial, top))
    for warning in trial.warnings:
        warn(warning)
    if as_json:
        print_json(trial.json())
    else:
        _print(trial, top)


def _path(key: str, text: str) -> float | list[float]:
    option = key.replace("_", "-")
    try:
        steps = [float(step) for step in text.split(",")]
    except ValueError as error:
        raise RefusedError(
            N_(
                '--%(option)s "%(text)s": give the change in points: one number, or one for '
                "each month, such as -2,-5,-8."
            ),
            option=option,
            text=text,
        ) from error
    return steps if len(steps) > 1 else steps[0]


def _rate(text: str) -> tuple[str, float]:
    name, _, percent = text.rpartition("=")
    try:
        return name, float(percent if name else "")
    except ValueError as error:
        refusal = N_('--rate "%(text)s": write NAME=PERCENT, such as outflow=10.')
        raise RefusedError(refusal, text=text) from error


def _print(trial: "Trial", top: int) -> None:
    from reporter.language import Language
    from reporter.publish.cells import Cells

    cells = Cells(Language("en"), trial.run.inputs.settings.data, {})

    def show(title: str, rows: Any, columns: dict[str, tuple[str, str]]) -> None:
        def written(value: Any, form: str) -> str:
            if isinstance(value, float) and math.isnan(value):
                return "-"
            return " ".join(cells.amount(value).split()) if form == _AMOUNT else format(value, form)

        typer.echo(f"\n{title}")
        print_table(
            [heading for heading, _ in columns.values()],
            (
                [written(row[key], form) for key, (_, form) in columns.items()]
                for row in rows.to_dict("records")
            ),
        )

    data = " (simulated data)" if trial.simulated else ""
    typer.echo(f"{trial.period}{data}: on {trial.scenario} alone, the system is {trial.level}.")
    if not cells.data.unit:
        typer.echo("Amounts are in the units of the input files; set data.unit to name it.")
    shortfalls = {
        "shortfall": ("shortfall", _AMOUNT),
        "second_shortfall": ("after 2nd round", _AMOUNT),
    }
    summary = {
        "scenario": ("scenario", ""),
        "gdp_growth": ("GDP", "g"),
        "inflation": ("inflation", "g"),
        "car": ("capital", "g"),
        "yield_shock": ("yields, bp", "g"),
        "banks": ("tested", ""),
        "median_cover": ("median cover", ".2f"),
        "banks_short": ("short", ""),
        "share_short": ("their assets", ".1%"),
    }
    show("At one month, beside the edition's scenarios", trial.scenarios, summary | shortfalls)
    banks = {
        "bank": ("bank", ""),
        "name": ("name", ".30"),
        "currency": ("currency", ""),
        "cover": ("cover", ".2f"),
        "survival_days": ("survival, days", ".0f"),
        "exhausting_run_off": ("exhausting run-off", ".0%"),
        "survivable_run": ("survivable run", ".0%"),
    }
    weakest = trial.banks[trial.banks["material"]].head(top)
    show("The least cover", weakest, banks | shortfalls)
    lending = {
        "currency": ("currency", ""),
        "bucket": ("within", ""),
        "banks_short": ("banks", ""),
        "need": ("to lend", _AMOUNT),
        "secured": ("secured", _AMOUNT),
    }
    show("What the central bank would have to lend", trial.lending, lending)
    rates = {key: (key, "") for key in ("instrument", "currency", "side", "source")}
    one_month = trial.rates[trial.rates["bucket"] == "1m"].sort_values(["side", "instrument"])
    show("Rates assumed at one month", one_month, rates | {"rate": ("run-off or haircut", ".1%")})
