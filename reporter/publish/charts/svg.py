"""A figure as SVG."""

import io
from collections.abc import Mapping
from typing import Any

from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure


class _Flat(RendererSVG):
    """matplotlib puts each artist in a group, and WeasyPrint spends as long on one as on a line."""

    def open_group(self, s: str, gid: str | None = None) -> None:
        pass

    def close_group(self, s: str) -> None:
        pass

    def draw_text(self, *arguments: Any, mtext: object = None, **named: Any) -> None:
        """Placed by its left end. Any other anchor makes each label a drawing of its own."""
        super().draw_text(*arguments, **named)  # type: ignore[no-untyped-call]


def as_svg(figure: Figure, metadata: Mapping[str, None]) -> bytes:
    svg = io.StringIO()
    figure.set_dpi(72)
    width, height = figure.get_size_inches() * 72
    renderer = _Flat(width, height, svg, metadata=metadata)  # type: ignore[no-untyped-call]
    figure.draw(renderer)
    renderer.finalize()  # type: ignore[no-untyped-call]
    return svg.getvalue().encode()
