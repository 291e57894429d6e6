import numpy as np
import pytest

from bankrisk.methods.early_warning.composition import merger_breaks, pooled_ratio

NAN = np.nan


def pooled(loans, deposits, members=None, mergers=()):
    loans, deposits = np.array(loans, dtype=float), np.array(deposits, dtype=float)
    members = ~np.isnan(loans) if members is None else np.array(members, dtype=bool)
    return pooled_ratio(loans, deposits, members, mergers)


def test_an_entry_and_an_exit_move_the_ratio_but_are_all_break():
    ratio, breaks = pooled([[80, NAN], [82, 200], [NAN, 204]], [[100, 100]] * 3)
    assert ratio == pytest.approx([80, 141, 204])
    assert ratio - breaks == pytest.approx([80, 82, 86])


def test_a_late_bank_moves_with_the_rest_and_its_own_move_counts_when_it_returns():
    loans = [[80, 40], [90.2, NAN], [90.2, 77]]
    ratio, breaks = pooled(loans, [[100, 100], [110, NAN], [110, 110]], np.ones((3, 2)))
    assert ratio == pytest.approx([60, 62, 76])
    assert breaks == pytest.approx(0)


def test_a_month_in_which_nobody_reports_has_no_ratio_and_breaks_nothing():
    ratio, breaks = pooled([[80], [NAN], [85]], [[100]] * 3, np.ones((3, 1)))
    np.testing.assert_allclose(ratio, [80, NAN, 85])
    assert breaks == pytest.approx(0)


def test_a_merger_is_no_movement_for_the_system_or_for_the_buyer():
    loans = np.array([[80, 200, 50], [280, NAN, 50]])
    deposits = np.array([[100, 100, 100], [200, NAN, 100]])
    ratio, breaks = pooled(loans, deposits, mergers=[(1, 1, 0)])
    assert ratio - breaks == pytest.approx([110, 110])
    np.testing.assert_allclose(merger_breaks(loans, deposits, [(1, 1, 0)]), [[0] * 3, [60, 0, 0]])
