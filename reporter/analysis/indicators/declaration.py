from dataclasses import replace

from reporter.analysis.columns import COUNT, PERCENT, Column, number
from reporter.analysis.declaration import Model, Role
from reporter.analysis.disclosure import ALWAYS
from reporter.analysis.indicators.adapter import NAME, run
from reporter.analysis.indicators.facts import IndicatorFacts
from reporter.analysis.indicators.tables import share_is_shown, tables
from reporter.analysis.indicators.view import IndicatorsView
from reporter.messages import N_
from reporter.settings import Settings

_RAISED = Column(N_("Indicators above normal"), COUNT, ALWAYS)
_SHARE = N_("Share of the system in banks at elevate or worse")


def _configured(model: Model, settings: Settings) -> Model | None:
    own = settings.indicators
    if not own:
        return None
    titles = {name: each.title or name for name, each in own.items()}
    values = {name: Column(titles[name], number(own[name].decimals), ALWAYS) for name in own}
    by_bank = {name: values[name] for name in own if own[name].by_bank}
    return replace(
        model,
        reads=tuple(dict.fromkeys(each.table for each in own.values())),
        bank_measure=_RAISED if by_bank else None,
        indicators=values
        | {n: Column(titles[n], PERCENT, share_is_shown, meaning=_SHARE) for n in by_bank},
        bank_indicators=by_bank,
        tables=tables(titles),
    )


MODEL = Model(
    name=NAME,
    title=N_("Own indicators"),
    needs=N_("Needs an entry under [indicators] in the settings."),
    role=Role.LIMIT,
    configure=_configured,
    reads=(),
    run=run,
    system_measure=_RAISED,
    facts=IndicatorFacts,
    view=IndicatorsView,
)
