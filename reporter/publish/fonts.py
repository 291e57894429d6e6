"""The bulletin's typefaces. They come from packages, so every machine prints the same."""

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
