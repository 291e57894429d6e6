"""Ten times the papers' banks, and more banks than most countries have."""

import tempfile
from pathlib import Path

from tests.benchmarks.editions import edition


def run():
    for banks, listed in ((1130, 16), (5000, 100)):
        with tempfile.TemporaryDirectory() as folder:
            yield from edition(Path(folder), banks, listed)
