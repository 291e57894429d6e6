"""One declaration and one template are all that a model needs."""

import io

import openpyxl
import pandas as pd
import pytest
from pypdf import PdfReader

from reporter.analysis.columns import COUNT, Column, Table, shared
from reporter.analysis.declaration import Model, Role
from reporter.analysis.disclosure import ALWAYS
from reporter.analysis.models import add_model, remove_model
from reporter.analysis.result import ModelResult, level_rows
from reporter.errors import RefusedError
from reporter.service import making
from reporter.service.daemon import Service
from reporter.settings import parse_settings
from reporter.settings.section import Section
from tests.console.visiting import Site, add_users, configure, start_workspace

TEMPLATE = """
{% from "bulletin/parts.html" import table %}
{% macro finding(m) %}{{ m.value|number(0) }} cash machines are empty.{% endmacro %}
{% macro body(m) %}{{ table("Machines", m.table("machines"), ["empty", "secret"]) }}{% endmacro %}
{% macro rules(m) %}Guarded from {{ m.settings.limit }} machines.{% endmacro %}
{% macro distance(m) %}{% endmacro %}{% macro record(m) %}{% endmacro %}
{% macro annex(m) %}{% endmacro %}{% macro bank(m, code) %}{% endmacro %}
"""


class MachineSettings(Section):
    limit: int = 50


def run(inputs):
    empty = pd.Series(42, inputs.months)
    ranks = (empty >= inputs.settings.machines.limit).astype(int)
    rows = pd.DataFrame({"period": [str(inputs.period)], "empty": 42, "secret": 731.25})
    levels = level_rows("machines", ranks, empty)
    return ModelResult("machines", levels=levels, tables={"machines": rows})


EMPTY = Column("Empty machines", COUNT, ALWAYS)
MACHINES = Model(
    name="machines",
    title="Cash machines",
    needs="Needs nothing.",
    role=Role.PRESSURE,
    settings=MachineSettings,
    reads=(),
    run=run,
    system_measure=EMPTY,
    tables=(Table("machines", "Machines by month", shared("period") | {"empty": EMPTY}),),
)


@pytest.fixture(scope="module")
def workspace(tmp_path_factory, request):
    add_model(MACHINES)
    request.addfinalizer(lambda: remove_model("machines"))
    workspace = start_workspace(tmp_path_factory.mktemp("machines") / "workspace")
    recipients = [{"email": "press@example.org", "audience": "anonymous"}]
    configure(workspace, machines={"limit": 40}, recipients=recipients)
    (workspace.templates / "bulletin/models").mkdir(parents=True)
    (workspace.templates / "bulletin/models/machines.html").write_text(TEMPLATE)
    add_users(workspace)
    making.run(Service(workspace).context("scheduler"))
    return workspace


def test_its_settings_are_checked(workspace):
    assert parse_settings("[machines]\nlimit = 7").machines.limit == 7
    with pytest.raises(RefusedError, match='did you mean "limit"'):
        parse_settings("[machines]\nlimits = 7")


@pytest.mark.parametrize(("audience", "secret"), [("full", True), ("anonymous", False)])
def test_it_is_in_every_copy_and_its_undeclared_column_in_no_restricted_one(
    workspace, audience, secret
):
    folder = workspace.edition("2024-06", 1) / audience
    pages = PdfReader(next(folder.glob("*.pdf"))).pages
    text = " ".join(" ".join(page.extract_text().split()) for page in pages)
    assert "42 cash machines are empty." in text
    assert "Guarded from 40 machines." in text
    assert ("731.25" in text) == secret
    cells = {
        cell
        for file in folder.glob("*.xlsx")
        for sheet in openpyxl.load_workbook(io.BytesIO(file.read_bytes()))
        for row in sheet.iter_rows(values_only=True)
        for cell in row
    }
    assert {"Empty machines", 42} <= cells
    assert (731.25 in cells, "secret" in cells) == (secret, secret)


def test_the_console_traces_its_level(workspace):
    visitor = Site(workspace).visitor("viewer")
    link = next(link for link in visitor.open("/").links() if "machines" in link)
    assert "Empty machines" in visitor.open(link).text
