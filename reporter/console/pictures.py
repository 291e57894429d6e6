"""Charts of a finished edition, drawn with the bulletin's kit and cached."""

from collections.abc import Callable, Hashable
from typing import Any

from flask import Response, abort, g

from reporter.archive.stored_edition import StoredEdition
from reporter.publish.charts import Reader, draw

# In millimetres; a browser shows them at about one and a half times that.
WIDTH, HEIGHT = 84.0, 42.0
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'"


def picture(
    edition: StoredEdition,
    key: Hashable,
    panel: Callable[[], Any],
    width: float = WIDTH,
    height: float = HEIGHT,
) -> Response:
    def drawn() -> bytes:
        made = panel()
        if made.empty:
            abort(404)
        return draw([made], Reader(g.language, ()), 1, height, width, outlines=True)

    svg = edition.cache.get(("picture", key, g.language.code), drawn)
    return Response(svg, mimetype="image/svg+xml", headers={"Content-Security-Policy": _POLICY})
