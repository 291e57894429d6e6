"""The ``reporter`` command with one model, a cheap renderer, and a way to freeze it anywhere.

FREEZE="before:module:function:n" (or "after:") makes its nth call write the file FROZEN and sleep.
FILE_LIMIT makes the system refuse to write any file past that many bytes.
A worker process imports this file too, so all of it applies there.
"""

import os
import sys
import time
import types
from importlib import import_module
from itertools import count
from pathlib import Path

from reporter.publish.formats import copy_files

# Under a FILE_LIMIT it is the largest file of all, so that a limit can stop it alone.
PDF_BYTES = 1_000_000 if "FILE_LIMIT" in os.environ else 5000


def plain_publish(analysis, info, settings, copies, folder, progress, *rest):
    """The files that ``publish`` writes, with the facts in them and no layout."""
    progress("Writing")
    (folder / "tables").mkdir(exist_ok=True)
    analysis.levels.to_csv(folder / "tables" / "levels.csv", index=False)
    changes = [f"{c.period} {c.model}: {c.before} to {c.after}" for c in info.changes]
    for audience, language in copies:
        names = copy_files(info.period, audience, language)
        facts = f"{audience} {language} {analysis.overall.level} {info!r}"
        subject = f"{settings.report.institution}Bulletin {info.period} r{info.revision}"
        (folder / names["bulletin"]).parent.mkdir(exist_ok=True)
        (folder / names["mail_text"]).write_text(
            "\n".join([subject, "", "Summary", *changes]), "utf-8"
        )
        (folder / names["mail_html"]).write_text("<p>Summary</p>", "utf-8")
        (folder / names["workbook"]).write_text(f"XLSX {facts}", "utf-8")
        if "tables" in names:
            (folder / names["tables"]).write_text("Tables", "utf-8")
        (folder / names["bulletin"]).write_text(f"PDF {facts}".ljust(PDF_BYTES), "utf-8")


def plain_renderer():
    """Stands in for ``reporter.publish.edition``, which takes seconds even to import."""
    return types.SimpleNamespace(publish=plain_publish)


class _OneModel(types.ModuleType):
    """Stands in for ``reporter.analysis.models``: the other four would only be slow to import."""

    @property
    def MODELS(self):
        return {"payment_index": import_module("reporter.analysis.payment_index.declaration").MODEL}

    def models_for(self, settings):
        return self.MODELS


def _freeze(when, module, name, nth):
    *path, last = name.split(".")
    owner, calls = import_module(module), count(1)
    for part in path:
        owner = getattr(owner, part)
    original = getattr(owner, last)

    def stop_if(wanted):
        if wanted:
            Path(os.environ["FROZEN"]).touch()
            time.sleep(600)

    def frozen(*arguments, **options):
        now = next(calls) == int(nth)
        stop_if(now and when == "before")
        result = original(*arguments, **options)
        stop_if(now and when == "after")
        return result

    setattr(owner, last, frozen)


def _limit_files(size):
    import resource

    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


if __name__ in ("__main__", "__mp_main__"):
    sys.modules["reporter.publish.edition"] = plain_renderer()
    sys.modules["reporter.analysis.models"] = _OneModel("models")
    if "FILE_LIMIT" in os.environ:
        _limit_files(int(os.environ["FILE_LIMIT"]))
    if "FREEZE" in os.environ:
        _freeze(*os.environ["FREEZE"].split(":"))
if __name__ == "__main__":
    from reporter.cli import main

    main()
