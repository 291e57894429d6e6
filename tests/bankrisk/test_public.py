"""What all five models promise alike."""

import ast
import inspect
import subprocess
import sys
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest

import bankrisk

MODELS = {
    "early_warning": "EarlyWarning",
    "stress_test": "StressTest",
    "bank_runs": "BankRuns",
    "payment_index": "PaymentIndex",
    "covar": "Covar",
}
CLASSES = [f"{name}{kind}" for name in MODELS.values() for kind in ("Options", "Result")]
MONTHS = pd.period_range("2015-01", periods=60, freq="M")
INSTRUMENTS = pd.DataFrame(
    {"instrument": ["cash", "owed"], "side": ["counterbalancing", "outflow"]}
)


@pytest.mark.parametrize("name", [*CLASSES, "StressScenario"])
def test_options_and_results_are_frozen_keyword_only_and_documented(name):
    kind = getattr(bankrisk, name)
    assert kind.__dataclass_params__.frozen
    assert all(field.kw_only for field in fields(kind))
    for base in kind.__mro__[:-1]:
        body = ast.parse(inspect.getsource(base)).body[0].body
        for line, following in zip(body, [*body[1:], None], strict=True):
            assert isinstance(following, ast.Expr) or not isinstance(line, ast.AnnAssign)


@pytest.mark.parametrize(
    ("kind", "given"),
    [
        (
            "BankRuns",
            {"min_months": np.int64(12), "max_lag": 13, "seasons": 0, "stay": np.float32(0.5)},
        ),
        (
            "BankRuns",
            {"min_months": 24.0, "degrees_of_freedom": np.inf, "method": np.str_("paper")},
        ),
        ("Covar", {"thresholds": np.array([1, 2, 3]), "bank_thresholds": [1, 2, np.inf]}),
        ("Covar", {"min_weeks": 10, "refit_months": 5, "seed": None}),
        ("EarlyWarning", {"k_grid": range(1, 3), "votes": {"ldr": np.True_}, "k": {"ldr": 1.234}}),
        ("EarlyWarning", {"extra": {"vix": "high"}, "extra_changes": {"vix"}}),
        ("PaymentIndex", {"base": [MONTHS[0], "2016-1"], "weights": pd.Series([1, 0, 0])}),
        (
            "StressTest",
            {
                "scenarios": [
                    bankrisk.StressScenario(
                        name="own", car=np.arange(3), inflation=np.float32(1), sets_level=True
                    )
                ]
            },
        ),
    ],
)
def test_options_keep_lists_arrays_and_numpy_numbers_as_given(kind, given):
    options = getattr(bankrisk, f"{kind}Options")(**given)
    assert all(getattr(options, name) is value for name, value in given.items())


@pytest.mark.parametrize("value", ["0.5", None, np.nan, [0.5], 1])
def test_an_option_that_is_no_fraction_is_refused_by_name(value):
    with pytest.raises(ValueError, match="signal_fall must"):
        bankrisk.BankRunsOptions(signal_fall=value)


def test_the_options_load_without_numpy():
    script = (
        f"import sys, bankrisk; [getattr(bankrisk, n + 'Options')() for n in {[*MODELS.values()]}];"
        "print(*{'numpy', 'pandas'} & {*sys.modules})"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.split() == []


@pytest.mark.parametrize("model", MODELS)
def test_every_model_takes_its_options_by_keyword_and_names_all_bad_ones(model):
    options = inspect.signature(getattr(bankrisk, model)).parameters["options"]
    assert (options.kind, options.default) == (options.KEYWORD_ONLY, None)
    with pytest.raises(ValueError, match=r"(?=.*method must)(?=.*min_months must)"):
        getattr(bankrisk, f"{MODELS[model]}Options")(method="mine", min_months=0)


@pytest.mark.parametrize("model", MODELS)
def test_no_rows_are_not_estimable(model):
    columns = ["date", "bank", "instrument", "currency", "amount"]
    empty = pd.DataFrame(index=pd.DatetimeIndex([]), columns=columns)
    with pytest.raises(bankrisk.NotEstimableError):
        getattr(bankrisk, model)(empty, *[INSTRUMENTS] * (model == "stress_test"))


@pytest.mark.parametrize("model", [name for name in MODELS if name != "stress_test"])
def test_rows_without_dates_are_refused(model):
    with pytest.raises(ValueError, match="date"):
        getattr(bankrisk, model)(pd.DataFrame({"queue": [1.0, 2.0]}))


def test_what_would_be_ignored_is_refused():
    figures = pd.DataFrame({"loans": 1.0, "deposits": 2.0}, MONTHS)
    with pytest.raises(ValueError, match="vix"):
        bankrisk.early_warning(figures, options=bankrisk.EarlyWarningOptions(extra={"vix": "high"}))
    with pytest.raises(ValueError, match="covariates need"):
        bankrisk.bank_runs(figures, covariates={"loans": figures["loans"]})


def test_early_warning_takes_the_events_table_of_the_run_model():
    figures = pd.DataFrame({"loans": np.random.default_rng(0).random(60), "deposits": 2.0}, MONTHS)
    events = pd.DataFrame({"date": ["2019-06", "2019-09"], "bank": ["", "A"]})
    starts = bankrisk.early_warning(figures, events=events).episodes["start"]
    assert set(starts.astype(str)) == {"2019-06"}


@pytest.mark.parametrize(
    "marks", [pd.Series({"B": True}), pd.DataFrame({"A": np.nan, "B": True}, MONTHS)]
)
def test_a_blank_does_not_make_a_bank_systemic(marks):
    positions = pd.DataFrame(
        {
            "date": pd.Timestamp("2015-01-31"),
            "bank": ["A", "A", "B", "B"],
            "instrument": ["cash", "owed"] * 2,
            "currency": "IDR",
            "amount": [0.01, 1, 900, 999],
        }
    )
    fixed = INSTRUMENTS.assign(haircut=[0, np.nan], run_off=[np.nan, 10])
    system = bankrisk.stress_test(positions, fixed, systemic=marks).system.iloc[0]
    assert (system["banks_short"], system["level"]) == (1, "normal")


def test_no_fitting_library_loads_before_a_model_has_input():
    script = (
        "import sys; from reporter.analysis.runner import Dataset, Settings, analyse;"
        "analyse(Dataset(), Settings(), '2024-06');"
        "print(*{'numba', 'scipy', 'statsmodels'} & {*sys.modules})"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.split() == []
