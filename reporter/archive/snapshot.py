"""Everything that an edition is made from, frozen."""

import datetime as dt
import json
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, field
from functools import cached_property
from itertools import chain, pairwise
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd
from pydantic import ValidationError

from reporter.analysis.outcome import Override
from reporter.archive.cache import Lazy
from reporter.archive.formats import check_format, digest, json_bytes, json_digest
from reporter.archive.frames import encoded_columns, frame_bytes, joined, json_value, read_frame
from reporter.archive.rules import (
    ABSENT,
    Tree,
    current_rules,
    earlier_values,
    filled_in,
    value_at,
    with_value,
)
from reporter.archive.store import Store
from reporter.archive.told import Told
from reporter.errors import FailedError
from reporter.intake.dataset import Dataset, Fault, SourceFile
from reporter.intake.files import InputFile
from reporter.messages import N_, Message, Progress, quiet
from reporter.parallel import cores
from reporter.publish.edition_info import Comment
from reporter.settings import ANALYSIS_SECTIONS, Settings

FORMAT = 1
Copy = tuple[str, str]
"""An audience and a language."""


@dataclass(frozen=True)
class StoredData(Dataset):
    """Data that are known to be in the store, and so need not be encoded again."""

    # ``replace`` leaves these two blank, so that they never describe other tables.
    parts: dict[str, list[str]] = field(default_factory=dict, init=False)
    hashes: dict[str, list[str]] = field(default_factory=dict, init=False)
    """By table, as ``parts``, but of the columns in alphabetical order."""

    def unload(self) -> None:
        """Give back the tables' memory. One that is needed again is read from the store."""
        if isinstance(self.tables, Lazy):
            self.tables.forget()


@dataclass(frozen=True)
class Snapshot:
    period: str
    taken: dt.datetime
    dataset: Dataset
    """Cut at the month's end."""
    settings: Settings
    """Only ``report`` and the ``ANALYSIS_SECTIONS`` are stored, and its files' ``sources``."""
    templates: Mapping[str, bytes]
    comments: tuple[Comment, ...]
    overrides: tuple[Override, ...]
    copies: tuple[Copy, ...]
    late_tables: tuple[str, ...]
    current_tables: tuple[str, ...]
    """Those that had reached the month's end. Later rows can settle that, and they are cut off."""
    rules: int = field(default_factory=current_rules)
    """The version of the level rules under which it was taken."""
    told: Told | None = None
    """None in the snapshots of releases that kept no such record."""

    @cached_property
    def data_hash(self) -> str:
        return data_digest(self.dataset)

    def identity(self, rules: int | None = None) -> dict[str, str]:
        """The hashes that tell one revision's content from another's.

        Give an earlier edition's ``rules`` to compare with its hashes: an upgrade is no change.
        """
        return {
            "data": self.data_hash,
            "settings": json_digest(_chosen(self.settings, rules or self.rules)),
            "templates": json_digest({n: digest(data) for n, data in self.templates.items()}),
            **review_identity(self.comments, self.overrides),
        }


def review_identity(comments: Iterable[Comment], overrides: Iterable[Override]) -> dict[str, str]:
    # An override of an earlier release keeps the hash that it had.
    stated = [{k: v for k, v in asdict(o).items() if v or k != "computed"} for o in overrides]
    return {
        "comments": json_digest([asdict(comment) for comment in comments]),
        "overrides": json_digest(stated),
    }


def content_of(
    settings: Settings, exclude_defaults: bool = False, exclude_unset: bool = False
) -> Tree:
    return settings.model_dump(
        mode="json",
        by_alias=True,
        include={*ANALYSIS_SECTIONS, "report"},
        exclude_defaults=exclude_defaults,
        exclude_unset=exclude_unset,
    )


def _chosen(settings: Settings, rules: int) -> Tree:
    """The stated settings that differ from the defaults of that version of the rules."""
    chosen = content_of(settings, exclude_defaults=True)
    stated = content_of(settings, exclude_unset=True)
    for name, default in earlier_values(rules).items():
        value = value_at(stated, name)
        chosen = with_value(chosen, name, ABSENT if value == default else value)
    return chosen


def data_digest(dataset: Dataset) -> str:
    """Of the figures alone: the files' names and bytes, and their order of columns, are not."""
    if isinstance(dataset, StoredData) and dataset.hashes:
        tables = dataset.hashes
    else:
        tables = {
            name: [digest(frame_bytes(part)) for part in _by_year(table[sorted(table.columns)])]
            for name, table in dataset.tables.items()
        }
    return json_digest([tables, sorted(dataset.unreadable())])


def save_data(store: Store, dataset: Dataset, progress: Progress = quiet) -> StoredData:
    if isinstance(dataset, StoredData) and dataset.parts:
        return dataset
    progress(N_("Storing the snapshot"))

    def save(part: pd.DataFrame) -> tuple[str, str]:
        columns = encoded_columns(part)
        in_order = sorted(columns, key=lambda column: column[0]["name"])
        return store.put(joined(len(part), columns)), digest(joined(len(part), in_order))

    def read(name: str) -> pd.DataFrame:
        return at_hand.pop(name) if name in at_hand else _table(store, parts[name])

    at_hand = dict(dataset.tables)
    stored = StoredData(Lazy(list(at_hand), read), dataset.faults, dataset.files)
    # If ``read`` held ``stored``, the cycle would keep the tables until garbage was collected.
    parts = stored.parts
    # Compressing, hashing and writing all release the interpreter's lock.
    with ThreadPoolExecutor(cores()) as pool:
        for name, table in dataset.tables.items():
            saved = list(pool.map(save, _by_year(table)))
            parts[name] = [part for part, _ in saved]
            stored.hashes[name] = [in_order for _, in_order in saved]
    return stored


def load_data(store: Store, name: str, hashes: Mapping[str, list[str]]) -> StoredData:
    """A snapshot's data, with the ``hashes`` that ``save_data`` gave them.

    All are checked, but a table is read only if it is used: after a comment, none is.
    """
    record = json.loads(store.get(name))
    with ThreadPoolExecutor(cores()) as pool:
        list(pool.map(lambda part: len(store.get(part)), chain(*record["tables"].values())))
    tables = Lazy(record["tables"], lambda table: _table(store, record["tables"][table]))
    data = _data(store, record, StoredData(tables))
    data.hashes.update(hashes)
    return data


def give_same_tables(store: Store, one: str, other: str) -> bool:
    """Whether two snapshots differ only in their time, comments and copies."""
    passed_over = dict.fromkeys(("taken", "comments", "copies"))
    first, second = (json.loads(store.get(name)) | passed_over for name in (one, other))
    return bool(first == second)


def save_snapshot(store: Store, snapshot: Snapshot) -> str:
    dataset = snapshot.dataset
    record = {
        "format": FORMAT,
        "period": snapshot.period,
        "taken": snapshot.taken.isoformat(),
        "timezone": str(snapshot.taken.tzinfo),
        "tables": save_data(store, dataset).parts,
        "faults": store.put(
            json.dumps(list(map(asdict, dataset.faults)), default=json_value).encode()
        ),
        "files": [asdict(file) for file in dataset.files],
        "rules": snapshot.rules,
        "settings": content_of(snapshot.settings),
        "templates": {name: store.put(data) for name, data in snapshot.templates.items()},
        "comments": [asdict(comment) for comment in snapshot.comments],
        "overrides": [asdict(override) for override in snapshot.overrides],
        "copies": snapshot.copies,
        "late_tables": snapshot.late_tables,
        "current_tables": snapshot.current_tables,
        "told": snapshot.told and asdict(snapshot.told),
    }
    if sources := _sources_used(snapshot):
        record["sources"] = sources
    return store.put(json_bytes(record))


def _sources_used(snapshot: Snapshot) -> list[Tree]:
    entries, names = snapshot.settings.sources, {file.file for file in snapshot.dataset.files}
    files = [InputFile(Path(name), name.removeprefix("data/")) for name in names]
    used = {id(entry) for file in files for entry in file.sources(entries)}
    return [entry.model_dump(exclude_unset=True) for entry in entries if id(entry) in used]


def load_snapshot(store: Store, name: str, data: StoredData | None = None) -> Snapshot:
    """A caller that has just stored its ``data`` passes them, to spare a second copy."""
    record = check_format(json.loads(store.get(name)), FORMAT, "The snapshot")
    rules = record.get("rules", 1)
    try:
        sources = {"sources": record["sources"]} if "sources" in record else {}
        settings = Settings.model_validate(filled_in(record["settings"], rules) | sources)
    except ValidationError as error:
        raise FailedError(
            N_("This version cannot use the snapshot's settings: %(error)s"), error=error
        ) from error
    return Snapshot(
        period=record["period"],
        taken=dt.datetime.fromisoformat(record["taken"]).astimezone(ZoneInfo(record["timezone"])),
        dataset=_data(store, record, data),
        settings=settings,
        templates={path: store.get(part) for path, part in record["templates"].items()},
        comments=_comments(record),
        overrides=tuple(Override(**override) for override in record["overrides"]),
        copies=tuple((audience, language) for audience, language in record["copies"]),
        late_tables=tuple(record["late_tables"]),
        current_tables=tuple(record["current_tables"]),
        rules=rules,
        told=_told(record),
    )


def stored_tables(store: Store, name: str) -> list[str]:
    return list(json.loads(store.get(name))["tables"])


def stored_comments(store: Store, name: str) -> tuple[Comment, ...]:
    return _comments(json.loads(store.get(name)))


def stored_overrides(store: Store, name: str) -> list[Override]:
    return [Override(**override) for override in json.loads(store.get(name))["overrides"]]


def stored_told(store: Store, name: str) -> Told | None:
    return _told(json.loads(store.get(name)))


def _table(store: Store, parts: list[str]) -> pd.DataFrame:
    return pd.concat([read_frame(store.get(part)) for part in parts], ignore_index=True)


def _data(store: Store, record: dict[str, Any], known: StoredData | None = None) -> StoredData:
    data = StoredData(
        known.tables if known else {n: _table(store, p) for n, p in record["tables"].items()},
        tuple(map(stored_fault, json.loads(store.get(record["faults"])))),
        tuple(SourceFile(**file) for file in record["files"]),
    )
    data.parts.update(record["tables"])
    data.hashes.update(known.hashes if known else {})
    return data


def _told(record: dict[str, Any]) -> Told | None:
    return Told(**record["told"]) if record.get("told") else None


def _comments(record: dict[str, Any]) -> tuple[Comment, ...]:
    return tuple(Comment(**c | {"cleared": tuple(c["cleared"])}) for c in record["comments"])


def _by_year(table: pd.DataFrame) -> list[pd.DataFrame]:
    """So that next month's snapshot adds only its own year."""
    if "date" not in table or table.empty or not table["date"].is_monotonic_increasing:
        return [table]
    dates = table["date"]
    years = range(dates.iloc[0].year + 1, dates.iloc[-1].year + 1)
    starts = [int(dates.searchsorted(pd.Timestamp(year, 1, 1))) for year in years]
    return [table.iloc[a:b] for a, b in pairwise([0, *starts, len(table)]) if a < b]


def stored_fault(record: dict[str, Any]) -> Fault:
    place = record["place"] and Message(**record["place"])
    record |= {"message": Message(**record["message"]), "place": place}
    return Fault(**record)
