"""``findings.json``: what the result tables lack for an edition to be worded again."""

import json
from dataclasses import asdict
from typing import Any

import pandas as pd

from reporter.analysis.outcome import Analysis
from reporter.publish.tables import file_stem, result_tables

FINDINGS = "findings.json"
FORMAT = 1


def findings_bytes(analysis: Analysis) -> bytes:
    """It names banks, as the result tables do."""
    models = {
        name: {
            "status": result.status,
            "method": result.method,
            "data_date": result.data_date,
            "provisional": result.provisional,
            "reason": result.reason and vars(result.reason),
            "caveats": [vars(caveat) for caveat in result.caveats],
            "facts": result.facts,
            "tables": {table: file_stem(analysis, name, table) for table in result.tables},
        }
        for name, result in analysis.results.items()
    }
    record = {
        "format": FORMAT,
        "overall": asdict(analysis.overall),
        "models": models,
        "events": analysis.events.to_dict("list"),
        "freshness": analysis.freshness.to_dict("list"),
        "doubts": [asdict(doubt) for doubt in analysis.doubts],
        "columns": {name: _kinds(rows) for name, rows in result_tables(analysis).items()},
    }
    return json.dumps(record, indent=1, default=_plain).encode() + b"\n"


def _kinds(rows: pd.DataFrame) -> dict[str, str]:
    kinds = {"f": "float", "i": "int", "u": "int", "b": "bool", "M": "date"}
    return {str(name): kinds.get(dtype.kind, "text") for name, dtype in rows.dtypes.items()}


def _plain(value: Any) -> Any:
    """NumPy's numbers."""
    return value.item()
