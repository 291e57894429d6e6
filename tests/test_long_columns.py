import numpy as np
import pandas as pd
import pytest

from reporter.long_columns import factorize, float_texts, rows_among


@pytest.mark.parametrize("sort", [False, True])
@pytest.mark.parametrize("kind", ["str", object, "category"])
@pytest.mark.parametrize("count", [0, 1, 500])
def test_texts_are_told_apart_as_pandas_does(kind, sort, count):
    # Each text is built twice, so that equal ones lie at different addresses.
    texts = [None, "", *(f"bank {n % 5}" for n in range(10))]
    chosen = np.random.default_rng(1).integers(len(texts), size=2 * count)
    column = pd.Series([texts[n] for n in chosen], dtype=kind).iloc[::-2]
    (codes, values), (expected, distinct) = factorize(column, sort), pd.factorize(column, sort=sort)
    assert codes.tolist() == expected.tolist()
    pd.testing.assert_index_equal(values, distinct)


def test_rows_are_found_among_keys_as_a_multi_index_finds_them():
    keys = pd.DataFrame({"bank": ["B", "A", "B"], "model": ["runs", "runs", ""]})
    rows = pd.DataFrame([(b, m) for b in "CBA" for m in ("", "x", "runs")], columns=list(keys))
    expected = pd.MultiIndex.from_frame(keys).get_indexer(pd.MultiIndex.from_frame(rows))
    assert rows_among(rows, keys).tolist() == expected.tolist() == [-1, -1, -1, 2, -1, 0, -1, -1, 1]


def test_floats_are_written_as_python_does():
    random = np.random.default_rng(2)
    usual = random.normal(size=20_000) * 10.0 ** random.integers(-8, 20, 20_000)
    edges = [0.0, -0.0, np.inf, -np.inf, np.nan, 1e-4, 9.99e-5, 1e15, 1e16, 5e-324, 0.1 + 0.2]
    numbers = np.concatenate([usual, usual.round(2), edges])
    assert float_texts(numbers) == [repr(number) for number in numbers.tolist()]
    assert float_texts(np.array([])) == []
