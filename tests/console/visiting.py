"""A small workspace with real editions, and a visitor who uses the console as a browser would."""

import csv
import html
import re
import shutil
import time
from html.parser import HTMLParser
from itertools import cycle

import tomli_w
from jinja2 import BytecodeCache

from reporter.console.app import create_app
from reporter.service import accounts, jobs
from reporter.service.calendar import months_between
from reporter.service.daemon import Service
from reporter.workspace import Workspace

PASSWORD = "a long enough phrase"
PERIOD, R1 = "2024-06", "/editions/2024-06/r1"
LEVELS = ["normal", "guarded", "elevate", "severe"]
BOARD = "board@example.org"
# With all three components equal, the payment index is that figure.
NORMAL, GUARDED, SEVERE = 0.2, 0.4, 0.7
HEADER = "date,liquidity,interbank,interconnectedness"


def components(figures):
    return "\n".join([HEADER, *(f"{month},{x},{x},{x}" for month, x in figures.items())]) + "\n"


def start_workspace(root):
    """One table. May is guarded; all other months are normal."""
    workspace = Workspace(root)
    workspace.data.mkdir(parents=True)
    # Figures that never move would be set aside as repeats.
    months = months_between("2023-01", PERIOD)[::-1]
    figures = dict(sorted(zip(months, cycle((NORMAL, 0.22, 0.18))))) | {"2024-05": GUARDED}
    (workspace.data / "payment_components.csv").write_text(components(figures))
    configure(workspace)
    return workspace


def configure(workspace, **sections):
    workspace.settings_file.parent.mkdir(exist_ok=True)
    workspace.settings_file.write_text(tomli_w.dumps({"recipients": [{"email": BOARD}]} | sections))


def add_users(workspace):
    """One for each role, and named for it."""
    for role in accounts.ROLES:
        accounts.add_user(Service(workspace).context("it"), role, role, PASSWORD)


def copy_of(workspace, root):
    return Workspace(shutil.copytree(workspace.root, root))


class _Compiled(BytecodeCache):
    """Every test has its own console, and compiling the pages would be most of its time."""

    def __init__(self):
        self._code = {}

    def load_bytecode(self, bucket):
        bucket.code = self._code.get(bucket.key)

    def dump_bytecode(self, bucket):
        self._code[bucket.key] = bucket.code


class Site:
    _compiled = _Compiled()

    def __init__(self, workspace):
        self.workspace = workspace
        self.restart()

    def restart(self):
        self.service = Service(self.workspace)
        self.app = create_app(self.service, "operator")
        self.app.testing, self.app.jinja_env.bytecode_cache = True, self._compiled
        self.console = self.app.extensions["console"]

    def configure(self, **sections):
        configure(self.workspace, **sections)
        self.restart()

    @property
    def context(self):
        return self.service.context("it")

    def stranger(self):
        return Visitor(self.app.test_client())

    def visitor(self, name):
        """Logged in without the password, whose hash is slow on purpose."""
        visitor = self.stranger()
        with visitor.client.session_transaction() as session:
            session["_user_id"] = accounts.start_login(self.context, name, hours=1)
        return visitor

    def bearer(self, role, user=None):
        name = f"token-{len(accounts.list_tokens(self.context))}"
        secret = accounts.add_token(self.context, name, user or role, role, days=1)
        return {"Authorization": f"Bearer {secret}"}

    def work(self):
        """What ``serve`` does with the queue."""
        while job := jobs.start_next(self.context):
            jobs.finish(self.context, job, jobs.perform(self.service.context(job.who), job))


class Page(HTMLParser):
    def __init__(self, response):
        super().__init__()
        self.status, self.path = response.status_code, response.request.path
        self.html, self.elements, self.forms = response.text, [], []
        body = re.sub(r"<style>.*?</style>", "", self.html, flags=re.DOTALL)
        self.text = " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())
        self.feed(self.html)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        self.elements.append((tag, given))
        if tag == "form":
            self.forms.append((given.get("action", ""), {}))
        elif tag == "input" and given.get("type") not in ("checkbox", "file"):
            self.forms[-1][1].setdefault(given["name"], []).append(given.get("value") or "")

    def form(self, ending):
        """The last one whose address ends so, with its fields as they stand."""
        return [form for form in self.forms if form[0].partition("?")[0].endswith(ending)][-1]

    def links(self):
        return [given.get("href") or given.get("src") or "" for _, given in self.elements]


class Visitor:
    def __init__(self, client):
        self.client = client

    def open(self, address):
        return Page(self.client.get(address, follow_redirects=True))

    def await_page(self, address):
        deadline = time.monotonic() + 180
        while "data-poll" in (page := self.open(address)).html:
            assert time.monotonic() < deadline
            time.sleep(0.05)
        return page

    def submit(self, page, ending, **typed):
        action, fields = page.form(ending)
        return Page(self.client.post(action, data=fields | typed, follow_redirects=True))

    def log_in(self, name, password=PASSWORD, address="/login"):
        return self.submit(self.open(address), "/login", name=name, password=password)

    def csrf(self):
        return {"csrf_token": self.open("/login").form("/login")[1]["csrf_token"]}


def issued(site, name, edition=f"{PERIOD}/r1"):
    """A result table, read apart from the console's own code."""
    with (site.workspace.outputs / edition / "tables" / f"{name}.csv").open(encoding="utf-8") as f:
        return list(csv.DictReader(f))
