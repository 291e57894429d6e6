"""The colours that the bulletin, the workbook, the mail and the console share."""

# Each level is darker than the one below it, so that their order survives greyscale.
LEVEL_COLOURS = {
    "normal": "#CDE9CC",
    "guarded": "#F7CE3E",
    "elevate": "#EB862D",
    "severe": "#A81C28",
    "no_data": "#B9BFC7",
}
INK = "#1B2430"
MUTED = "#5A6572"
RULE = "#D5DAE0"
PAPER = "#FFFFFF"
# Blues, greys and violet: nothing that could be taken for a level.
SERIES_COLOURS = ("#17406D", "#4C9BD6", "#7D8793", "#7A5EA8", "#A9CBE8", "#2B2F36", "#C3B3DE")


def ink_on(colour: str) -> str:
    """Dark or white text, whichever has the higher WCAG contrast on the colour."""
    dark = (_luminance(colour) + 0.05) / (_luminance(INK) + 0.05)
    return INK if dark >= 1.05 / (_luminance(colour) + 0.05) else PAPER


def tint(colour: str, strength: float) -> str:
    """The colour mixed with white, since transparency prints badly."""
    return "#" + "".join(f"{round(255 * (1 - strength * (1 - c))):02X}" for c in _channels(colour))


def _channels(colour: str) -> list[float]:
    return [channel / 255 for channel in bytes.fromhex(colour[1:])]


def _luminance(colour: str) -> float:
    linear = [
        c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in _channels(colour)
    ]
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]
