"""A raw payment log to an edition, then a second edition from the same log."""

import subprocess
import sys
import tempfile
from pathlib import Path

import duckdb
import pandas as pd

from reporter.intake.payment_log.engine import literal
from tests.benchmarks.measure import measured

BANKS = 140
DAYS = pd.bdate_range("2021-07-01", "2024-06-30")


def write_log(path, payments):
    """Simulated, in time order: a few banks send most, 5% wait, 0.1% never settle, 1% are loans."""
    with duckdb.connect(config={"memory_limit": "500MB"}) as connection:
        connection.execute("SET enable_progress_bar = false")
        connection.execute("CREATE MACRO draw(n, k) AS hash(n, k) % 1000003 / 1000003")
        connection.execute(
            f"""CREATE MACRO bank(n, k) AS
            'SB' || lpad(floor({BANKS} * draw(hash(n), k) ** 2)::INTEGER::VARCHAR, 3, '0')"""
        )
        connection.execute(
            f"""COPY (
            SELECT submitted,
                CASE WHEN draw(n, 1) > 0.05 THEN submitted + INTERVAL 1 SECOND
                    WHEN draw(n, 1) > 0.001 THEN submitted + INTERVAL 20 MINUTE END AS settled,
                bank(n, 2) AS sender, bank(n, 3) AS receiver,
                round(exp(18 + 8 * draw(hash(n), 4)), 2) AS amount,
                if(draw(hash(n), 5) < 0.01, 'interbank', 'customer') AS kind
            FROM (
                SELECT n, n * {len(DAYS)} / {payments} AS at_day, floor(at_day)::INTEGER + 3 AS d,
                    TIMESTAMP '2021-06-28 08:00' + to_days(d // 5 * 7 + d % 5)
                        + to_seconds(floor(at_day % 1 * 8 * 3600)) AS submitted
                FROM range({payments}) AS numbers(n))
            ) TO {literal(path)} (FORMAT csv)"""
        )


def edition(root, period):
    command = [sys.executable, "-m", "reporter", "run", "--strict", "--period", period]
    done = subprocess.run(command, cwd=root, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    index = pd.read_csv(root / "outputs" / period / "r1" / "tables" / "payment_index.csv")
    return f"index {index['index'].iloc[-1]:.2f}, {index['level'].iloc[-1]}"


def megabytes(folder):
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file()) / 1e6


def run(payments=20_000_000):
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        (root / "data").mkdir()
        # In a process of its own, so that its memory is not counted below.
        writer = "from tests.benchmarks.bench_payment_log import write_log; import sys; "
        writer += "write_log(sys.argv[1], int(sys.argv[2]))"
        log = root / "data" / "transactions.csv"
        checkout = Path(__file__).resolve().parents[2]
        subprocess.run([sys.executable, "-c", writer, log, str(payments)], cwd=checkout, check=True)

        with measured(f"{payments:,} payments to an edition") as first:
            level = edition(root, "2024-05")
        state = megabytes(root / "state")
        first.remark = f"{level}; log {megabytes(root / 'data'):,.0f} MB, state {state:,.0f} MB"
        yield first
        with measured("A second edition from the same log") as second:
            level = edition(root, "2024-06")
        second.remark = f"{level}; state grew by {megabytes(root / 'state') - state:.1f} MB"
        yield second
