"""Charts that templates describe and matplotlib draws, as SVG with searchable text."""

from reporter.publish.charts.bars import Bars
from reporter.publish.charts.canvas import Reader, draw
from reporter.publish.charts.lines import Lines
from reporter.publish.charts.points import Network, Scatter

__all__ = ["Bars", "Lines", "Network", "Reader", "Scatter", "draw"]
