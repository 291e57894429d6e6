"""The style sheet, the script and the fonts. Like all else, they need a login."""

from base64 import b64encode
from functools import cache
from hashlib import sha256

from flask import Blueprint, Response, abort
from markupsafe import Markup

from reporter.console.access import needs
from reporter.console.current import console
from reporter.publish import theme
from reporter.publish.fonts import font_files
from reporter.service.accounts import VIEWER
from reporter.workspace import bundled

routes = Blueprint("assets", __name__)
_KEEP = {"Cache-Control": "private, max-age=86400"}


@routes.get("/assets/console.css")
@needs(VIEWER)
def styles() -> Response:
    return Response(f"{_text('fonts.css')}{style_sheet()}", mimetype="text/css", headers=_KEEP)


@routes.get("/assets/console.js")
@needs(VIEWER)
def script() -> Response:
    return Response(_text("console.js"), mimetype="text/javascript", headers=_KEEP)


@routes.get("/assets/<name>.ttf")
@needs(VIEWER)
def font(name: str) -> Response:
    if name not in font_files():
        abort(404)
    return Response(font_files()[name].read_bytes(), mimetype="font/ttf", headers=_KEEP)


@routes.app_template_global()
def style_sheet() -> Markup:
    """Pages that need no login have it inline."""
    return _style_sheet(console().service.settings.report.colour)


@routes.app_template_global()
def assets_version() -> str:
    return _hash(style_sheet() + _text("console.js"))[:12]


def style_hash() -> str:
    return _hash(style_sheet())


@cache
def _style_sheet(house: str) -> Markup:
    colours = {"house": house, "on-house": theme.ink_on(house), "wash": theme.tint(house, 0.07)}
    # A pale house colour cannot be read as text.
    colours["link"] = house if colours["on-house"] == theme.PAPER else theme.INK
    colours |= {"ink": theme.INK, "muted": theme.MUTED, "rule": theme.RULE}
    variables = "; ".join(f"--{name}: {colour}" for name, colour in colours.items())
    levels = [
        f".{level} {{ --fill: {colour}; --on-fill: {theme.ink_on(colour)} }}"
        for level, colour in theme.LEVEL_COLOURS.items()
    ]
    return Markup("\n".join([f":root {{ {variables} }}", *levels, _text("console.css")]))


@cache
def _text(name: str) -> str:
    return bundled("templates", "console", name).read_text("utf-8")


@cache
def _hash(text: str) -> str:
    return b64encode(sha256(text.encode()).digest()).decode()
