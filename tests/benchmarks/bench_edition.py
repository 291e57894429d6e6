"""An edition at the papers' size, a comment, and banks' own copies, beside the release."""

from tests.benchmarks.editions import both_versions, compared, give_system, in_both

COPIES, ROUNDS = 8, 3
REGENERATE = ("regenerate", "2024-06", "--reason", "Benchmark")
RECIPIENT = '\n[[recipients]]\nemail = "{0}@example.org"\naudience = "bank:{0}"\n'


def add_recipients(workspace):
    rows = (workspace / "data" / "banks.csv").read_text("utf-8").splitlines()[1 : COPIES + 1]
    with (workspace / "config" / "reporter.toml").open("a", encoding="utf-8") as settings:
        settings.writelines(RECIPIENT.format(row.split(",")[0]) for row in rows)


def medians(rounds):
    """Each version's middle round."""
    own = (sorted(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True))
    return [runs[len(runs) // 2] for runs in own]


def run():
    with both_versions() as versions:
        editions, comments = [], []
        for _ in range(ROUNDS):
            give_system(versions, 113, 16)
            editions.append(in_both(versions, "run", "--strict"))
            in_both(versions, "comment", "2024-06", "A comment.")
            comments.append(in_both(versions, *REGENERATE))
        yield compared("An edition: 113 banks, 16 listed", *medians(editions))
        yield compared("Regenerating after a comment", *(alone := medians(comments)))
        for version in versions:
            add_recipients(version.workspace)
        further = in_both(versions, *REGENERATE)
        for version, more, one in zip(versions, further, alone, strict=True):
            if len(list(version.workspace.glob("outputs/*/r3/bank-*/*.pdf"))) != COPIES:
                raise RuntimeError(f"{version.source} did not make {COPIES} copies")
            more.seconds = (more.seconds - one.seconds) / COPIES
        yield compared(f"Each further bank's copy, averaged over {COPIES}", *further)
        yield versions[1].reporter("--help")
        yield versions[1].reporter("status")
