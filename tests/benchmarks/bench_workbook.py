"""The workbook and the result tables, beside pandas writing the same rows."""

import datetime as dt
import io
import tempfile
from pathlib import Path

from reporter.analysis.runner import analyse
from reporter.publish.edition_info import EditionInfo
from reporter.publish.redaction import copy_for
from reporter.publish.tables import result_tables, write_tables
from reporter.publish.workbook import render_tables, render_workbook
from reporter.settings import Settings
from reporter.simulation import simulate
from tests.benchmarks.measure import measured

PERIOD = "2024-06"


def run():
    settings, info = Settings(), EditionInfo(PERIOD, 1, dt.datetime(2024, 7, 10))
    analysis = analyse(simulate(banks=113, months=216, listed=16), settings, PERIOD)
    with measured("Workbook, 113 banks x 216 months, every sheet") as result:
        copy = copy_for("full", "en", analysis, info, settings)
        size = len(render_workbook(copy))
    result.remark = f"{size / 1e6:.1f} MB"
    yield result
    with measured("Workbook of tables") as result:
        size = len(render_tables(copy))
    result.remark = f"{size / 1e6:.1f} MB"
    yield result
    with measured("All levels alone, by pandas and XlsxWriter") as result:
        analysis.levels.to_excel(io.BytesIO(), engine="xlsxwriter", index=False)
    result.remark = f"{len(analysis.levels):,} rows"
    yield result
    with measured("Redaction for the anonymous audience") as result:
        copy_for("anonymous", "en", analysis, info, settings)
    yield result
    with tempfile.TemporaryDirectory() as folder:
        with measured("Result tables") as result:
            write_tables(analysis, Path(folder))
        yield result
        with measured("Result tables by pandas, with no guard against formulas") as result:
            for name, rows in result_tables(analysis).items():
                rows.to_csv(Path(folder, f"{name}.csv"), index=False)
        yield result
