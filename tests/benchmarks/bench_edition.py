"""An edition at the papers' size, a comment, and banks' own copies, beside the release."""

import numpy as np

from tests.benchmarks.editions import Version, both_versions, compared, give_system

COPIES, ROUNDS = 8, 3
WORK = (
    "An edition: 113 banks, 16 listed",
    "Regenerating after a comment",
    f"Each further bank's copy, averaged over {COPIES}",
)
REGENERATE = ("regenerate", "2024-06", "--reason", "Benchmark")
RECIPIENT = '\n[[recipients]]\nemail = "{0}@example.org"\naudience = "bank:{0}"\n'


def add_recipients(workspace):
    rows = (workspace / "data" / "banks.csv").read_text("utf-8").splitlines()[1 : COPIES + 1]
    with (workspace / "config" / "reporter.toml").open("a", encoding="utf-8") as settings:
        settings.writelines(RECIPIENT.format(row.split(",")[0]) for row in rows)


def one_round(versions, measure):
    """An edition, a comment and the copies; each for the release and then for this checkout."""
    give_system(versions, 113, 16)
    editions = [measure(version, "run", "--strict") for version in versions]
    for version in versions:
        version.seconds("comment", "2024-06", "A comment.")
    comments = [measure(version, *REGENERATE) for version in versions]
    for version in versions:
        add_recipients(version.workspace)
    copies = [measure(version, *REGENERATE) for version in versions]
    for version in versions:
        if len(list(version.workspace.glob("outputs/*/r3/bank-*/*.pdf"))) != COPIES:
            raise RuntimeError(f"{version.source} did not make {COPIES} copies")
    return editions, comments, copies


def run():
    with both_versions() as versions:
        watched = one_round(versions, Version.reporter)
        # Rounds × work × versions.
        seconds = np.array([one_round(versions, Version.seconds) for _ in range(ROUNDS)])
        seconds[:, 2] = (seconds[:, 2] - seconds[:, 1]) / COPIES
        for name, (then, now), times in zip(WORK, watched, seconds.swapaxes(0, 1), strict=True):
            then.seconds, now.seconds = np.median(times, axis=0)
            ratios, result = times[:, 0] / times[:, 1], compared(name, then, now)
            result.remark += f"; by round, {ratios.min():.1f} to {ratios.max():.1f} times"
            yield result
        yield versions[1].reporter("--help")
        yield versions[1].reporter("status")
