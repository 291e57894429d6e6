"""The tables that an edition makes from all models' results, by their names in ``Analysis``."""

from bankrisk.levels import LEVELS
from reporter.analysis import columns as c
from reporter.analysis.columns import CODE, COUNT, PERCENT, Column, Table, shared
from reporter.analysis.disclosure import ALWAYS, GROUP_SHARE, NEVER
from reporter.analysis.key_figures import KEY_FIGURES
from reporter.language import LEVEL_WORDS
from reporter.messages import N_

_MEASURE = shared("level") | {
    "model": Column(N_("Model"), CODE, ALWAYS),
    "indicator": Column(N_("Indicator"), CODE, ALWAYS),
    # Blank wherever the model's own declaration withholds it.
    "value": Column(N_("Value"), c.MIXED, ALWAYS),
}
_DRIVER = Column(N_("Driver"), CODE, ALWAYS)
_AS_OF = Column(N_("As of the return for"), c.MONTH, ALWAYS)
_SHARE = Column(N_("Share of system"), PERCENT, ALWAYS)
_COUNTS = {"banks": Column(N_("Banks"), COUNT, ALWAYS)} | {
    level: Column(LEVEL_WORDS[level], COUNT, ALWAYS) for level in (*LEVELS, "no_data")
}
_COLUMNS = {
    "levels": shared("period", "bank", "note")
    | _MEASURE
    | {
        "computed": Column(N_("Level computed"), c.LEVEL, ALWAYS),
        "driver": _DRIVER,
        "as_of": _AS_OF,
    },
    "banks": shared("bank", "group")
    | {
        "name": Column(N_("Name"), c.TEXT, ALWAYS),
        "systemic": Column(N_("Systemic"), c.FLAG, ALWAYS),
        "share": _SHARE,
        "closed": Column(N_("Closed"), c.FLAG, ALWAYS),
    },
    "watchlist": shared("bank", "level", "note")
    | {
        "previous": Column(N_("Last month"), c.LEVEL, ALWAYS),
        "last_level": Column(N_("Last known level"), c.LEVEL, ALWAYS),
        "driver": _DRIVER,
        "change": Column(N_("On the list"), CODE, ALWAYS),
        "months_listed": Column(N_("Months on the list"), COUNT, ALWAYS),
        "share": _SHARE,
        "impact": Column(N_("Impact"), PERCENT, ALWAYS),
        "affected_bank": Column(N_("Would hurt most"), c.BANK, NEVER),
        "as_of": _AS_OF,
        "on_signals": Column(N_("On signals alone"), c.FLAG, ALWAYS),
    },
    "groups": shared("group")
    | _COUNTS
    | {
        "share": Column(_SHARE.label, PERCENT, GROUP_SHARE),
        "largest": Column(N_("Largest member"), PERCENT, NEVER),
    },
    "events": shared("period", "event", "bank")
    | {"end": Column(N_("Final month"), c.MONTH, ALWAYS)},
    "track_record": shared("period")
    | {"model": _MEASURE["model"]}
    | shared("bank", "event")
    | {
        "outcome": Column(N_("Outcome"), CODE, ALWAYS),
        "lead": Column(N_("Months of warning"), COUNT, ALWAYS),
    },
    "freshness": {
        "table": Column(N_("Table"), c.TEXT, ALWAYS),
        "first": Column(N_("First date"), c.DAY, ALWAYS),
        "last": Column(N_("Last date"), c.DAY, ALWAYS),
        "rows": Column(N_("Rows"), COUNT, ALWAYS),
        "frequency": Column(N_("Frequency"), c.NOTE, ALWAYS),
        "current": Column(N_("Up to date"), c.FLAG, ALWAYS),
    },
    "peers": _MEASURE
    | _COUNTS
    | {
        "lower": Column(N_("Lower quartile"), c.MIXED, ALWAYS),
        "median": Column(N_("Median"), c.MIXED, ALWAYS),
        "upper": Column(N_("Upper quartile"), c.MIXED, ALWAYS),
    },
}
EDITION_TABLES = {name: Table(name, "", columns) for name, columns in _COLUMNS.items()}
EDITION_TABLES["key_figures"] = KEY_FIGURES
EDITION_TABLES["track_record_summary"] = Table(
    "track_record_summary",
    "",
    {
        "model": _MEASURE["model"],
        "scope": Column(N_("Events of"), CODE, ALWAYS),
        "events": Column(N_("Events"), COUNT, ALWAYS),
        "judged": Column(N_("Had a level"), COUNT, ALWAYS),
        "warned": Column(N_("Warned"), COUNT, ALWAYS),
        "chance": Column(N_("By chance"), c.number(1), ALWAYS),
        "plain_rule": Column(N_("Plain rule"), COUNT, ALWAYS),
        "alarm_rate": Column(N_("Alarms in calm times"), PERCENT, ALWAYS),
    },
    # A failure is public, so the change in a count between editions gives that bank's level.
    rows=lambda rows, reader: rows["scope"] == "system",
)
