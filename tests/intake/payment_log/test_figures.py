import numpy as np
import pandas as pd
import pytest

from reporter.intake.payment_log import days, engine

HEAD = "submitted,settled,sender,receiver,amount,kind\n"
# Worked on paper. Net debit positions after each settlement:
#   A: 100, 150, 120, 40, 60, −10   B: −100, −20, −40, 10, 20
#   C: −50, −20, 5                  D: −50, −60, −15
TEN = [
    ("08:00:00", "08:00:00", "A", "B", 100, "customer"),  # zone I
    ("08:30:00", "08:31:00", "A", "C", 50, "interbank"),  # I; 60 s is not yet a queue
    ("09:00:00", "09:30:00", "C", "A", 30, "customer"),  # I; queued
    ("09:50:00", "10:00:00", "B", "A", 80, "interbank"),  # II; queued
    ("13:59:59", "13:59:59", "A", "B", 20, "customer"),  # II
    ("14:00:00", "14:00:00", "B", "D", 50, "INTERBANK"),  # III
    ("14:10:00", "14:10:00", "B", "D", 10, "interbank"),  # III; the same link again
    ("15:00:00", "15:00:00", "D", "A", 70, "customer"),  # III
    ("15:00:00", "15:00:00", "C", "D", 25, "customer"),  # III; nets with the one before
    ("16:00:00", "", "D", "C", 500, "interbank"),  # never settles
]


def lines(payments, day="2024-06-03"):
    return "".join(
        f"{day} {sent},{settled and f'{day} {settled}'},{a},{b},{amount},{kind}\n"
        for sent, settled, a, b, amount, kind in payments
    )


def random_log(count=3000, seed=1):
    rng = np.random.default_rng(seed)
    day = pd.Timestamp("2024-01-29 08:00") + pd.to_timedelta(rng.integers(0, 6, count), unit="D")
    sent = day + pd.to_timedelta(rng.integers(0, 480, count), unit="min")
    wait = pd.to_timedelta(rng.choice([0, 0, 0, 1, 7, 1440], count), unit="min")
    sender = rng.integers(0, 7, count)
    return pd.DataFrame(
        {
            "submitted": sent,
            "settled": pd.Series(sent + wait).mask(rng.random(count) < 0.03),
            "sender": sender.astype(str),
            "receiver": ((sender + rng.integers(1, 7, count)) % 7).astype(str),
            "amount": rng.lognormal(15, 5, count).round(2),
            "kind": rng.choice(["interbank", "customer"], count, p=[0.05, 0.95]),
        }
    )


def assert_same(one, other):
    assert one.tables.keys() == other.tables.keys() != set()
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, other.tables[name], check_exact=True)


def test_ten_payments_give_the_figures_worked_on_paper(reduce):
    result = reduce({"log.csv": HEAD + lines(TEN)})
    assert result.faults == ()
    assert result.tables["log_payments"].to_dict("records") == [
        {
            "date": pd.Timestamp("2024-06-03"),
            "payments": 10,
            "outgoing": 435,
            "early_outgoing": 180,
            "late_outgoing": 155,
            "queue": 610,
            "unsettled": 500,
            "interbank_count": 4,
            "interbank_volume": 190,
            "interconnectedness": 3 / 12,
        }
    ]
    assert result.tables["log_links"].drop(columns="date").to_numpy().tolist() == [
        ["A", "C", 50, 1],
        ["B", "A", 80, 1],
        ["B", "D", 60, 2],
    ]
    banks = result.tables["log_banks"].set_index("bank")
    assert banks["peak_use"].to_dict() == {"A": 150, "B": 20, "C": 5, "D": 0}
    assert banks["outgoing"].to_dict() == {"A": 170, "B": 140, "C": 55, "D": 70}
    assert banks["incoming"].to_dict() == {"A": 180, "B": 120, "C": 50, "D": 85}


def test_the_zones_the_wait_and_the_word_for_a_loan_are_settings(reduce):
    rules = {"zones": ["08:30", "15:00"], "queue_seconds": 0, "loan_kinds": ["Customer"]}
    reduce({"log.csv": HEAD + lines(TEN)})
    day = reduce({"log.csv": None}, **rules).tables["log_payments"].iloc[0]
    figures = day[["early_outgoing", "late_outgoing", "queue", "interbank_count"]]
    assert figures.tolist() == [100, 95, 660, 5]


def test_peak_use_matches_a_payment_by_payment_replay(reduce):
    log = random_log()
    banks = reduce({"log.csv": log.to_csv(index=False)}).tables["log_banks"]
    peaks = {}
    for day, payments in log.groupby(log["settled"].dt.normalize()):
        debit = dict.fromkeys("0123456", 0.0)
        for _, together in payments.groupby("settled"):
            for row in together.to_numpy():
                debit[row[2]] += row[4]
                debit[row[3]] -= row[4]
            for bank, position in debit.items():
                key = (day.month, bank)
                peaks[key] = max(peaks.get(key, (0, day)), (position, day), key=lambda x: x[0])
    assert len(banks) == len(peaks) == 14
    for row in banks.itertuples():
        assert (row.peak_use, row.peak_day) == (
            pytest.approx(peaks[row.date.month, row.bank][0]),
            peaks[row.date.month, row.bank][1],
        )


def test_no_figure_depends_on_files_order_batches_or_cores(reduce, monkeypatch):
    log = random_log()
    monkeypatch.setattr(engine, "THREADS", 1)
    whole = reduce({"log.csv": log.to_csv(index=False)})
    monkeypatch.setattr(engine, "THREADS", 4)
    monkeypatch.setattr(days, "BATCH", 700)
    shuffled = log.sample(frac=1, random_state=2)
    split = reduce({f"part{n}.csv": shuffled[n::5].to_csv(index=False) for n in range(5)})
    assert split.faults == ()
    assert_same(whole, split)


def test_a_small_payment_beside_a_huge_one_is_not_lost_to_rounding(reduce):
    payments = [("08:00:00", "08:00:00", "A", "B", x, "") for x in [2**53, *[0.5] * 8]]
    figures = reduce({"log.csv": HEAD + lines(payments)}).tables["log_payments"]
    assert figures["outgoing"][0] == 2**53 + 4


def test_a_month_reads_as_it_did_before_the_next_was_known(reduce):
    log = random_log()
    then = log[log["submitted"] < "2024-02"].copy()
    assert (then["settled"] >= "2024-02").any()
    then["settled"] = then["settled"].mask(then["settled"] >= "2024-02")
    later = reduce({"later.csv": log.to_csv(index=False)})
    assert_same(later.until("2024-01"), reduce({"then.csv": then.to_csv(index=False)}))


def test_a_payment_settled_overnight_is_unsettled_on_its_day_and_paid_on_the_next(reduce):
    late = "2024-06-02 23:00:00,2024-06-03 07:00:00,A,B,7,customer\n"
    figures = reduce({"log.csv": HEAD + late + lines(TEN)}).tables["log_payments"]
    assert figures[["outgoing", "queue", "unsettled"]].to_numpy().tolist() == [
        [0, 7, 7],
        [442, 610, 500],
    ]


def test_a_transfer_between_a_banks_own_accounts_is_no_payment(reduce):
    own = lines([("09:00:00", "09:10:00", "A", "A", 900, "interbank")])
    assert_same(reduce({"a.csv": HEAD + lines(TEN)}), reduce({"b.csv": HEAD + lines(TEN) + own}))


@pytest.mark.parametrize(
    ("text", "unknown"),
    [
        (
            "submitted,settled,sender,receiver,amount\n2024-06-03 09:00,2024-06-03 09:00,A,B,5\n",
            {"interbank_count", "interbank_volume", "interconnectedness"},
        ),
        (
            "settled,sender,receiver,amount,kind\n2024-06-03 09:00,A,B,5,interbank\n",
            {"queue", "unsettled"},
        ),
        (HEAD + "2024-06-03,2024-06-03,A,B,5,x\n", {"queue", "early_outgoing", "late_outgoing"}),
    ],
)
def test_what_a_log_cannot_say_is_unknown_and_not_zero(reduce, text, unknown):
    day = reduce({"log.csv": text}).tables["log_payments"].iloc[0]
    assert set(day.index[day.isna()]) == unknown
    assert day["outgoing"] == 5


def test_a_month_with_no_loan_is_queried(reduce):
    [fault] = reduce({"log.csv": HEAD + lines(TEN)}, loan_kinds=["puab"]).faults
    assert (fault.severity, fault.kind, fault.period) == ("warning", "gap", "2024-06")


def test_a_file_given_twice_is_counted_once(reduce):
    result = reduce({"a.csv": HEAD + lines(TEN), "b.csv": HEAD + lines(TEN)})
    assert result.tables["log_payments"]["outgoing"].tolist() == [435]
    assert [fault.file for fault in result.faults] == ["data/b.csv"]


def test_a_day_exported_twice_is_taken_from_the_fuller_file(reduce):
    morning = HEAD + lines(TEN, "2024-05-31") + lines(TEN[:4])
    result = reduce({"a.csv": HEAD + lines(TEN), "b.csv": morning})
    assert result.tables["log_payments"]["outgoing"].tolist() == [435, 435]
    [fault] = result.faults
    assert (fault.file, fault.period, fault.severity) == ("data/b.csv", "2024-06", "warning")


def test_an_uploaded_correction_replaces_the_day(reduce):
    result = reduce({"uploads/a.csv": HEAD + lines(TEN[1:]), "z.csv": HEAD + lines(TEN)})
    assert result.tables["log_payments"]["outgoing"].tolist() == [335]


def test_twin_payments_in_two_parts_of_a_day_both_count_and_are_queried(reduce):
    result = reduce({"a.csv": HEAD + lines(TEN), "b.csv": HEAD + lines(TEN[:1])})
    assert result.tables["log_payments"]["outgoing"].tolist() == [535]
    assert "Both are counted" in str(result.faults[0])
