"""More banks than most countries have, beside the release; and how the cost grows on the way."""

from tests.benchmarks.editions import both_versions, compared, give_system


def run():
    with both_versions() as versions:
        give_system(versions, 1130, 16)
        fewer = versions[1].reporter("run", "--strict")
        fewer.name = "An edition: 1,130 banks, 16 listed"
        yield fewer
        give_system(versions, 5000, 100)
        then, now = (version.reporter("run", "--strict") for version in versions)
        yield compared("An edition: 5,000 banks, 100 listed", then, now)
