"""A tiny workspace whose levels can be worked on paper, and ways to drive it."""

import datetime as dt
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
import tomli_w

from reporter.analysis import runner
from reporter.analysis.models import MODELS
from reporter.archive.editions import list_editions
from reporter.archive.snapshot import data_digest
from reporter.delivery.alerts import open_alerts
from reporter.delivery.deliveries import list_deliveries
from reporter.service.calendar import months_between
from reporter.service.context import Context
from reporter.service.tick import tick
from reporter.settings import load_settings
from reporter.workspace import Workspace
from tests.service.launch import plain_renderer
from tests.service.mailbox import Mailbox

BOARD, DEPUTY, OPERATOR = "board@example.org", "deputy@example.org", "it@example.org"
NORMAL, GUARDED, ELEVATE, SEVERE = 0.2, 0.4, 0.55, 0.7
PATIENCE_SECONDS = 180


class Rig:
    """One table, ``payment_components``; editions due at 07:00 UTC on the 10th."""

    def __init__(self, root, mailbox):
        self.workspace, self.mailbox = Workspace(root), mailbox
        self.workspace.data.mkdir(parents=True)
        self.workspace.settings_file.parent.mkdir()
        self.processes = []
        self.toml = {
            "schedule": {"timezone": "UTC"},
            "delivery": {"smtp": mailbox.settings},
            "recipients": [{"email": BOARD}],
        }
        self.configure()
        self.figures("2024-06")

    def configure(self, smtp=None, **sections):
        self.toml["delivery"]["smtp"].update(smtp or {})
        for name, values in sections.items():
            merged = isinstance(values, dict)
            self.toml[name] = self.toml.get(name, {}) | values if merged else values
        self.write_settings(tomli_w.dumps(self.toml))

    def write_settings(self, text):
        """In one step, since a running service may read at any moment."""
        draft = self.workspace.settings_file.with_suffix(".new")
        draft.write_text(text, "utf-8")
        draft.replace(self.workspace.settings_file)

    def figures(self, last, changed=None, first="2023-01"):
        """The payment index by month. Its components move, or they would be taken for frozen."""
        rows = []
        for month in months_between(first, last):
            index, step = (changed or {}).get(month, NORMAL), int(month[5:]) % 3 / 100
            if isinstance(index, str):
                rows.append([month, index, index, index])
            else:
                # The steps cancel out under the weights 0.6, 0.3 and 0.1.
                rows.append([month, *(round(index + n * step, 6) for n in (1, -2, 0))])
        self.table("payment_components", "date,liquidity,interbank,interconnectedness", rows)

    def macro(self, last):
        self.table("macro", "date,inflation", [[m, 3] for m in months_between("2023-01", last)])

    def table(self, name, header, rows):
        lines = [header, *(",".join(map(str, row)) for row in rows)]
        (self.workspace.data / f"{name}.csv").write_text("\n".join(lines) + "\n")

    def context(self, who="analyst", now="2024-07-10T07:00"):
        moment = dt.datetime.fromisoformat(now) if isinstance(now, str) else now
        moment = moment.replace(tzinfo=moment.tzinfo or dt.UTC)
        return Context(self.workspace, load_settings(self.workspace), who, fixed_time=moment)

    def tick(self, now="2024-07-10T07:00", dry_run=False):
        return [(event.period, event.action) for event in tick(self.context(now=now), dry_run)]

    def editions(self):
        return {str(edition): edition.state for edition in list_editions(self.context().ledger)}

    def deliveries(self):
        return list_deliveries(self.context().ledger)

    def alerts(self):
        return [alert.summary for alert in open_alerts(self.context().ledger)]

    def folders(self):
        """All that lies in outputs/, to the depth of an edition."""
        outputs = self.workspace.outputs
        found = [*outputs.glob(".*"), *outputs.glob("[!.]*/*")]
        return sorted(path.relative_to(outputs).as_posix() for path in found)

    def start(self, *arguments, plain=True, **environment):
        program = [str(Path(__file__).with_name("launch.py"))] if plain else ["-m", "reporter"]
        process = subprocess.Popen(
            [sys.executable, "-P", *program, *arguments],
            cwd=self.workspace.root,
            env=os.environ | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            # A shell's background job ignores Ctrl-C, and so would its children.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        self.processes.append(process)
        return process

    def command(self, *arguments, **options):
        return finished(self.start(*arguments, **options))

    def start_frozen(self, place, *arguments):
        """Returns once the process stands still at that place."""
        sign = self.workspace.root / "frozen"
        process = self.start(*arguments, FREEZE=place, FROZEN=str(sign))
        wait_for(lambda: sign.exists() or process.poll() is not None)
        assert sign.exists(), finished(process).stderr
        sign.unlink()
        return process


def finished(process):
    out, err = process.communicate(timeout=PATIENCE_SECONDS)
    return subprocess.CompletedProcess(process.args, process.returncode, out, err)


def kill(process):
    """SIGKILL for the process and its workers, with no chance for either to tidy up."""
    if process.poll() is None:
        parent = psutil.Process(process.pid)
        parent.suspend()
        for member in [*parent.children(recursive=True), parent]:
            member.kill()
    process.communicate()


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.1)
    return found


_run_models, _results = runner.run_models, {}


def _run_models_once(dataset, settings, period, *rest):
    """Most tests feed the one model the same figures, and it is not what they test."""
    key = (data_digest(dataset), period, repr(settings.payment_index), MODELS["payment_index"].run)
    key += rest[2:]
    if key not in _results:
        _results[key] = _run_models(dataset, settings, period, *rest)
    return _results[key]


@pytest.fixture
def mailbox(tmp_path):
    with Mailbox(tmp_path) as server:
        yield server


@pytest.fixture
def rig(tmp_path, mailbox, monkeypatch, only_model):
    monkeypatch.setitem(sys.modules, "reporter.publish.edition", plain_renderer())
    only_model("payment_index")
    monkeypatch.setattr(runner, "run_models", _run_models_once)
    made = Rig(tmp_path / "workspace", mailbox)
    yield made
    for process in made.processes:
        if process.returncode is None:
            kill(process)
