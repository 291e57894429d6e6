"""A stress scenario that was tried, as a PDF of a page or two."""

import numpy as np

from bankrisk import StressScenario
from reporter.analysis.rows import Rows
from reporter.analysis.stress_test.view import StressTestView
from reporter.publish.audience_copy import AudienceCopy
from reporter.publish.pdf import write_pdf
from reporter.publish.templating import environment, render

MOST_BANKS = 15
_SHOCKS = ("gdp_growth", "inflation", "car")


def render_scenario(
    before: AudienceCopy, after: AudienceCopy, tried: StressScenario, start: str, top: int
) -> bytes:
    return write_pdf(scenario_html(before, after, tried, start, top), after.info.templates)


def scenario_html(
    before: AudienceCopy, after: AudienceCopy, tried: StressScenario, start: str, top: int
) -> str:
    """Each copy holds the stress test on one scenario. ``start`` is the name asked for, if any."""
    old, new = _view(before), _view(after)
    earlier = {row["bank"]: row for row in old.survivable_runs}
    banks = Rows(
        row | {f"{key}_before": earlier.get(row["bank"], {}).get(key) for key in row}
        for row in new.survivable_runs.known("cover")
    )
    paths = {name: np.atleast_1d(getattr(tried, name)) for name in _SHOCKS}
    sandbox = environment(after)
    sandbox.globals |= {
        "before": old,
        "after": new,
        "tried": vars(tried),
        "start": start,
        "paths": {name: path.tolist() for name, path in paths.items() if path.any()},
        "outflows": [_outflow(old), _outflow(new)],
        "banks": banks.sort("cover").sort("shortfall", reverse=True),
        "top": min(top, MOST_BANKS),
    }
    return render(sandbox, "bulletin/scenario.html")


def _outflow(view: StressTestView) -> float:
    month = view.table("stress_ladder").where(scenario=view.facts["worst_scenario"], bucket="1m")
    return float(month.sum("outflow"))


def _view(copy: AudienceCopy) -> StressTestView:
    model = copy.analysis.models["stress_test"]
    return StressTestView(model, copy.analysis, copy.settings, copy.language, copy.audience)
