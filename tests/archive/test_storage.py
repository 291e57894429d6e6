import errno
import json
import os
import sqlite3
import stat
import weakref
import zlib
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

from reporter.archive import ledger
from reporter.archive.disk import write_whole
from reporter.archive.frames import frame_bytes, read_frame
from reporter.archive.snapshot import data_digest, load_snapshot, save_data, save_snapshot
from reporter.archive.store import Store
from reporter.errors import FailedError
from reporter.intake.dataset import Dataset
from reporter.parallel import no_collection
from reporter.service import making, review
from reporter.simulation import simulate
from reporter.workspace import Workspace


def test_a_table_comes_back_exactly():
    table = pd.DataFrame(
        {
            "bank": pd.array(["008", "NA", "", "é\n", None], dtype="str"),
            "amount": [0.1 + 0.2, np.nan, -np.inf, 5e-324, 1e308],
            "date": pd.to_datetime(["2024-06-30", None, "1990-01-01", None, None]),
            "flag": [True, False, True, True, False],
            "rank": np.arange(5, dtype=np.int8),
            "signal": pd.array([True, None, False, None, True], dtype="boolean"),
        }
    )
    for rows in (table, table.iloc[:0]):
        pd.testing.assert_frame_equal(read_frame(frame_bytes(rows)), rows, check_exact=True)


def test_equal_figures_have_one_hash_and_a_last_digit_changes_it():
    def hashed(**columns):
        return data_digest(Dataset({"system": pd.DataFrame(columns)}))

    assert hashed(a=[1.0], b=[np.nan]) == hashed(b=[-np.nan], a=[1.0])
    assert hashed(a=[1.0], b=[np.nan]) != hashed(a=[np.nextafter(1, 2)], b=[np.nan])


def test_a_snapshot_comes_back_whole_and_next_months_adds_only_its_own_year(rig):
    store, dataset = Store(rig.workspace), simulate(banks=6, months=72, listed=2)
    sizes = []
    for period in ("2024-01", "2024-02"):
        snapshot = making.take_snapshot(rig.context(), dataset, period)
        name = save_snapshot(store, snapshot)
        sizes.append(sum(path.stat().st_size for path in store.folder.glob("*/*")))
    assert sizes[1] < 1.2 * sizes[0]
    loaded = load_snapshot(store, name)
    for table, rows in dataset.until(period).tables.items():
        pd.testing.assert_frame_equal(loaded.dataset.tables[table], rows, check_exact=True)
    assert loaded.identity() == snapshot.identity()
    assert loaded.settings.recipients == ()


def test_damage_in_the_store_is_found_and_mended_by_storing_again(rig):
    store = Store(rig.workspace)
    name = store.put(b"figures")
    next(store.folder.glob("*/*")).write_bytes(zlib.compress(b"other figures"))
    with pytest.raises(FailedError, match="damaged"):
        store.get(name)
    assert store.get(store.put(b"figures")) == b"figures"


def test_a_snapshot_of_a_later_format_is_refused(rig):
    store = Store(rig.workspace)
    with pytest.raises(FailedError, match="Upgrade"):
        load_snapshot(store, store.put(json.dumps({"format": 2}).encode()))


def version_of(path):
    with closing(sqlite3.connect(path)) as db:
        return db.execute("PRAGMA user_version").fetchone()[0]


def test_the_ledger_is_migrated_with_a_copy_and_an_older_program_refuses_it(rig, monkeypatch):
    book, now = rig.context().ledger, len(ledger.MIGRATIONS)
    book.set_fact("started", "2024-06")
    with monkeypatch.context() as patch:
        step = "ALTER TABLE facts ADD note TEXT DEFAULT 'new'"
        patch.setattr(ledger, "MIGRATIONS", [*ledger.MIGRATIONS, step])
        assert tuple(book.rows("SELECT * FROM facts")[0]) == ("started", "2024-06", "new")
    assert version_of(book.path) == now + 1
    assert version_of(book.path.with_name(f"ledger-v{now}.sqlite")) == now
    with pytest.raises(FailedError, match="Upgrade"):
        book.fact("started")


def test_overrides_and_alerts_of_the_first_ledger_are_read_as_they_were(rig, monkeypatch):
    context = rig.context()
    with monkeypatch.context() as patch:
        patch.setattr(ledger, "MIGRATIONS", ledger.MIGRATIONS[:1])
        with context.ledger.writing() as db:
            db.execute(
                "INSERT INTO overrides VALUES ('2024-06', 'overall', '', 'severe', 'r', 'a')"
            )
            db.execute("INSERT INTO alerts VALUES (1, 'late', '', 'then', 'Late.', '', '[]', NULL)")
    (override,) = review.overrides(context, "2024-06")
    assert (override.level, override.computed, rig.alerts()) == ("severe", "", ["Late."])


def test_a_migration_that_fails_halfway_changes_nothing(rig, monkeypatch):
    book = rig.context().ledger
    book.set_fact("started", "2024-06")
    with monkeypatch.context() as patch, pytest.raises(FailedError):
        patch.setattr(ledger, "MIGRATIONS", [*ledger.MIGRATIONS, "DROP TABLE facts; NONSENSE"])
        book.fact("started")
    assert book.fact("started") == "2024-06"


def test_a_share_that_cannot_flush_a_folder_still_takes_a_file(tmp_path, monkeypatch):
    def refuse_folders(handle):
        if stat.S_ISDIR(os.fstat(handle).st_mode):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(os, "fsync", refuse_folders)
    write_whole(tmp_path / "bulletin.pdf", b"whole")
    assert (tmp_path / "bulletin.pdf").read_bytes() == b"whole"


def test_stored_data_free_their_tables_without_a_search_for_garbage(tmp_path):
    table = pd.DataFrame({"bank": ["A"]})
    held = weakref.ref(table)
    with no_collection():
        save_data(Store(Workspace(tmp_path)), Dataset({"banks": table}))
        del table
        assert held() is None
