"""Quantile regression against statsmodels and R's quantreg, and CoVaR by the number of banks."""

import shutil
import subprocess
import tempfile
import warnings
from pathlib import Path

import numpy as np
from statsmodels.regression.quantile_regression import QuantReg

import bankrisk
from bankrisk.methods.covar.quantile import fit_each
from reporter.analysis.covar.declaration import MODEL
from reporter.analysis.inputs import Inputs
from reporter.settings import parse_settings
from reporter.simulation import simulate
from tests.benchmarks.measure import Measurement, best_of, measured

PROBLEMS, WEEKS, COLUMNS, QUANTILE = 20, 448, 18, 0.01
# rq.fit.br is quantreg's Fortran simplex, without the cost of a formula.
R_SCRIPT = f"""
if (!suppressMessages(requireNamespace("quantreg", quietly = TRUE))) quit(status = 3)
rows <- as.matrix(read.csv(commandArgs(TRUE)[1], header = FALSE))
problems <- lapply(1:{PROBLEMS}, function(k) {{
  part <- rows[(k - 1) * {WEEKS} + 1:{WEEKS}, ]
  list(y = part[, 1], x = part[, -1])
}})
fit <- quantreg::rq.fit.br
fits <- function() lapply(problems, function(p) fit(p$x, p$y, tau = {QUANTILE})$residuals)
loss <- sum(sapply(fits(), function(r) sum(r * ({QUANTILE} - (r < 0)))))
seconds <- min(replicate(7, system.time(for (k in 1:10) fits(), gcFirst = FALSE)[["elapsed"]]))
cat(format(seconds / 10 / {PROBLEMS}, digits = 15), format(loss, digits = 15))
"""


def loss(y, X, params, quantile=QUANTILE):
    residuals = y - X @ params
    return residuals @ (quantile - (residuals < 0))


def problem(seed, weeks=WEEKS, columns=COLUMNS):
    rng = np.random.default_rng(seed)
    X = np.column_stack([np.ones(weeks), 0.02 * rng.standard_t(5, (weeks, columns - 1))])
    return X @ rng.normal(0, 0.2, columns) + 0.04 * rng.standard_t(4, weeks), X


def peer(y, X, quantile=QUANTILE):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return QuantReg(y, X).fit(quantile).params


def in_r(problems):
    """Seconds a fit and the total loss, or None where R or quantreg is not installed."""
    if not shutil.which("Rscript"):
        return None
    with tempfile.TemporaryDirectory() as folder:
        script, table = Path(folder, "fit.R"), Path(folder, "problems.csv")
        script.write_text(R_SCRIPT, encoding="utf-8")
        np.savetxt(table, np.vstack([np.column_stack(each) for each in problems]), delimiter=",")
        done = subprocess.run(["Rscript", script, table], capture_output=True, text=True)
    if done.returncode == 3:
        return None
    done.check_returncode()
    return tuple(map(float, done.stdout.split()))


def single_fits():
    problems = [problem(seed) for seed in range(PROBLEMS)]
    name = f"Quantile regression, {WEEKS} × {COLUMNS} at {QUANTILE:.0%}"

    def fits():
        return sum(bankrisk.quantile_regression(y, X, QUANTILE).loss for y, X in problems)

    def peers():
        return sum(loss(y, X, peer(y, X)) for y, X in problems)

    ours, theirs = best_of(20, fits) / PROBLEMS, best_of(2, peers) / PROBLEMS
    yield Measurement(f"{name}: ours", ours)
    yield Measurement(
        f"{name}: statsmodels", theirs, remark=compared(theirs / ours, peers() / fits())
    )
    if found := in_r(problems):
        seconds, total = found
        yield Measurement(
            f"{name}: R quantreg", seconds, remark=compared(seconds / ours, total / fits())
        )
    else:
        yield Measurement(f"{name}: R quantreg", np.nan, remark="not run: R or quantreg is absent")


def refits():
    """The default form's work: a CoVaR equation on a window that grows by a quarter."""
    y, X = problem(0, 940, 2)
    ends = np.arange(104, 941, 13)
    windows = np.arange(940) < ends[:, None]

    def fits():
        return fit_each(y, X, windows, 0.05)

    def peers():
        return [peer(y[:end], X[:end], 0.05) for end in ends]

    def total(params):
        return sum(loss(y[:end], X[:end], b, 0.05) for end, b in zip(ends, params, strict=True))

    ours, theirs = best_of(20, fits), best_of(2, peers)
    name = f"{len(ends)} quarterly refits of a CoVaR equation"
    yield Measurement(f"{name}: ours, warm-started", ours)
    remark = compared(theirs / ours, total(peers()) / total(fits()))
    yield Measurement(f"{name}: statsmodels", theirs, remark=remark)


def compared(times, losses):
    return f"{times:.1f} times ours; its loss differs by {losses - 1:+.0e}"


def whole_model():
    for listed, method in ((16, "default"), (16, "paper"), (100, "default")):
        data = simulate(113, 216, listed, positions=False)
        inputs = Inputs(data, parse_settings(f'[covar]\nmethod = "{method}"'), "2024-06")
        with measured(f"CoVaR, {method} form, {listed} listed banks × 216 months") as result:
            MODEL.run(inputs)
        yield result


def run():
    yield from single_fits()
    yield from refits()
    yield from whole_model()
