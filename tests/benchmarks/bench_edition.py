"""An edition at the papers' size, and what a comment or a further copy adds to it."""

import tempfile
from pathlib import Path

from tests.benchmarks.editions import edition, staged, start_up

MORE_COPIES = '\n[[recipients]]\nemail = "a@example.org"\naudience = "anonymous"\nlanguage = "id"\n'


def regenerated(name, root):
    whole, stages = staged(name, root, "regenerate", "2024-06", "--reason", "Benchmark")
    ran = any("Stress test" in stage.name for stage in stages)
    whole.remark = "the models ran again" if ran else "no model ran"
    return whole


def run():
    with tempfile.TemporaryDirectory() as folder:
        # Compiles the kernels, which a machine does once.
        edition(Path(folder, "small"), 6, 2)
        root = Path(folder, "paper")
        yield from edition(root, 113, 16)
        staged("", root, "comment", "2024-06", "A comment.")
        yield regenerated("Regenerating after a comment", root)
        with (root / "config" / "reporter.toml").open("a", encoding="utf-8") as settings:
            settings.write(MORE_COPIES)
        yield regenerated("The same, with a second audience in Indonesian", root)
        yield start_up(root, "--help")
        yield start_up(root, "status")
