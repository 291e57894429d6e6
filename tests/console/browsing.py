"""A real browser's tab, on a console that is served on loopback from the test's own process."""

from contextlib import ExitStack

from playwright.sync_api import expect

# Chromium would otherwise call its maker.
OFFLINE = """--disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync"""
# Else it starts a process for most pages, which doubles the time.
UNUSED = """RenderDocument BackForwardCache SpareRendererForSitePerProcess PaintHolding MediaRouter
    OptimizationHints Translate WebUIOmniboxPopup WebUIOmniboxAimPopup InitialWebUI"""
FLAGS = [
    *OFFLINE.split(),
    *("--disable-site-isolation-trials", "--disable-software-rasterizer"),
    f"--disable-features={','.join(UNUSED.split())}",
]
PHONE = 390


class Tab:
    """It works by keyboard, and fails the test on an error in a script or a refusal by policy."""

    def __init__(self, page, server):
        self.page, self._server, self._faults, self._ending = page, server, [], ExitStack()
        self.address = f"http://127.0.0.1:{server.port}"

    def __enter__(self):
        def hear(said):
            self._faults += [said.text] * ("Policy" in said.text)

        for event, listener in (("pageerror", lambda e: self._faults.append(e)), ("console", hear)):
            self.page.on(event, listener)
            self._ending.callback(self.page.remove_listener, event, listener)
        self.page.context.clear_cookies()
        self.resize(820)
        return self

    def __exit__(self, *error):
        with self._ending:
            self.page.goto("about:blank")
        assert not self._faults

    def resize(self, width):
        self.page.set_viewport_size({"width": width, "height": 800})

    def visit(self, site, role, path="/"):
        """With no role, as a stranger."""
        self.site, self._server.app = site, site.app
        if role:
            name = site.app.config["SESSION_COOKIE_NAME"]
            value = site.visitor(role).client.get_cookie(name).value
            self.page.context.add_cookies([{"name": name, "value": value, "url": self.address}])
        self.open(path)

    def open(self, path):
        self.page.goto(self.address + path)

    def go(self, name):
        self._enter(self.page.get_by_role("navigation").get_by_role("link", name=name))

    def follow(self, name):
        self._enter(self.page.get_by_role("main").get_by_role("link", name=name).first)

    def press(self, name):
        self._enter(self.page.get_by_role("button", name=name, exact=True).first)

    def fill(self, label, text):
        self.page.get_by_label(label).first.fill(text)

    def upload(self, files):
        """Each name with its text or bytes."""
        self.go("Data")
        given = [
            {"name": name, "mimeType": "", "buffer": c if isinstance(c, bytes) else c.encode()}
            for name, c in files.items()
        ]
        self.page.locator("input[type=file]").set_input_files(given)
        self.press("Upload and check")

    def await_job(self):
        self.site.work()
        self.page.reload()

    def download(self, name):
        link = self.page.get_by_role("link", name=name).first
        link.wait_for()
        with self.page.expect_download() as download:
            link.press("Enter")
        return download.value.path()

    def sees(self, *texts):
        for text in texts:
            expect(self.page.get_by_role("main")).to_contain_text(text, use_inner_text=True)

    def offers(self, button):
        return self.page.get_by_role("button", name=button, exact=True).count() > 0

    def card(self, heading):
        return self.page.locator("section", has=self.page.get_by_role("heading", name=heading))

    def fits(self):
        return self.page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    def draws(self, within):
        self.page.wait_for_load_state()
        return within.locator("figure img").first.evaluate("image => image.naturalWidth > 0")

    @property
    def text(self):
        return " ".join(self.page.get_by_role("main").inner_text().split())

    def _enter(self, control):
        control.wait_for()
        with self.page.expect_navigation():
            control.press("Enter")
