"""The bulletin's typefaces. They come from packages, so every machine prints the same."""

from collections.abc import Iterable, Iterator
from importlib.util import find_spec
from pathlib import Path

from reporter.errors import FailedError
from reporter.messages import N_

SANS = "Source Sans Pro"
_FILES = {
    "sans": ("font_source_sans_pro", "files/SourceSansPro-Regular.ttf"),
    "sans-italic": ("font_source_sans_pro", "files/SourceSansPro-It.ttf"),
    "sans-bold": ("font_source_sans_pro", "files/SourceSansPro-Semibold.ttf"),
    "serif-bold": ("font_source_serif_pro", "files/SourceSerifPro-Semibold.ttf"),
}
_CJK = ("Han", "Hiragana", "Katakana", "Hangul", "Bopomofo")


def font_files() -> dict[str, Path]:
    files = {}
    for name, (package, inside) in _FILES.items():
        spec = find_spec(package)
        path = Path(spec.origin).parent / inside if spec and spec.origin else None
        if path is None or not path.is_file():
            distribution = package.replace("_", "-")
            raise FailedError(
                N_("The font %(inside)s is missing. Reinstall %(distribution)s."),
                inside=inside,
                distribution=distribution,
            )
        files[name] = path
    return files


def system_fonts() -> list[bytes]:
    """The files of the machine's own fonts, which draw the characters that ours lack."""
    from weasyprint.text.ffi import ffi, fontconfig

    config = ffi.gc(fontconfig.FcInitLoadConfigAndFonts(), fontconfig.FcConfigDestroy)
    found = fontconfig.FcConfigGetFonts(config, fontconfig.FcSetSystem)
    path = ffi.new("FcChar8 **")
    return sorted(
        ffi.string(path[0])
        for font in (found.fonts[0 : found.nfont] if found and found.nfont else ())
        if fontconfig.FcPatternGetString(font, b"file", 0, path) == fontconfig.FcResultMatch
    )


def missing_font_warnings(characters: Iterable[str]) -> Iterator[str]:
    """One for each remedy, given the characters that no font could draw."""
    by_remedy: dict[str, list[str]] = {}
    for character in sorted(characters):
        shown = f"{character} " if character.isprintable() else ""
        by_remedy.setdefault(_remedy(character), []).append(f"{shown}U+{ord(character):04X}")
    for remedy, names in by_remedy.items():
        listed = ", ".join(names[:5]) + (f" and {len(names) - 5} more" if names[5:] else "")
        yield (
            f"No font can draw {listed}, so the bulletin prints boxes and is not valid PDF/A. "
            f"{remedy}, then run `reporter regenerate`."
        )


def _remedy(character: str) -> str:
    from fontTools import unicodedata

    script = unicodedata.script_name(unicodedata.script(character))
    if script == "Unknown" or unicodedata.category(character) == "Cc":
        return "Retype the text: control codes and private symbols belong to no standard font"
    if script in _CJK or unicodedata.block(character).startswith(("CJK", "Halfwidth")):
        font, package = "Noto Sans CJK", "fonts-noto-cjk"
    elif script in ("Common", "Inherited"):
        font, package = "Symbola", "fonts-symbola"
    else:
        family = "" if script in ("Latin", "Greek", "Cyrillic") else f" {script}"
        font, package = f"Noto Sans{family}", "fonts-noto-core"
    return f"Install the font {font} (in Debian and Ubuntu, {package})"
