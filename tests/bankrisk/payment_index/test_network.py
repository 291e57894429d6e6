from itertools import combinations, permutations

import numpy as np
import pandas as pd
import pytest

from bankrisk.methods.payment_index.network import describe_network


def links(pairs):
    return pd.DataFrame([(a, b, 1.0) for a, b in pairs], columns=["lender", "borrower", "amount"])


def test_a_triangle_with_a_tail_worked_on_paper():
    network = describe_network(links(["AB", "BA", "BC", "CA", "DA"]), banks=5)
    assert network.density == 5 / 20
    assert network.clustering == pytest.approx((1 / 3 + 1 + 1 + 0) / 4)
    assert (network.core, network.core_share, network.misfit) == (("A", "B"), 1, 0)


@pytest.mark.parametrize("seed", range(8))
def test_the_core_is_as_good_as_a_search_of_every_set(seed):
    rng = np.random.default_rng(seed)
    pairs = {pair for pair in permutations("ABCDEFG", 2) if rng.random() < 0.35}

    def errors(core):
        absent = sum(pair not in pairs for pair in permutations(core, 2))
        return absent + sum(a not in core and b not in core for a, b in pairs)

    best = min(errors(core) for size in range(1, 8) for core in combinations("ABCDEFG", size))
    network = describe_network(links(sorted(pairs)), banks=7)
    assert errors(network.core) == best == round(network.misfit * len(pairs))


def test_a_frozen_market_has_no_links_and_no_core():
    network = describe_network(links([]), banks=4)
    assert (network.density, network.core) == (0, ())
