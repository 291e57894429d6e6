"""Files for the intake tests, and what is understood of them."""

import openpyxl

from reporter.intake.files import InputFile
from reporter.intake.listing import listing
from reporter.intake.load import load_dataset
from reporter.intake.reading import read_file
from reporter.settings import parse_settings
from reporter.workspace import Workspace


class RefusedFileError(Exception):
    pass


def write(path, content):
    """Text, bytes, or a workbook as {sheet: rows}, in which a cell may be (value, format)."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(content, dict):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in content.items():
            sheet = book.create_sheet(name)
            for row in rows:
                if isinstance(row, str):
                    sheet.merge_cells(row)
                    continue
                sheet.append(
                    [cell[0] if isinstance(cell, tuple) else cell for cell in row] or [None]
                )
                for column, cell in enumerate(row, 1):
                    if isinstance(cell, tuple):
                        sheet.cell(sheet.max_row, column).number_format = cell[1]
        book.save(path)
    else:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def values_of(path, name=None, settings=""):
    """{"date bank series": value}; raises with the errors if the file is refused."""
    reading = read_file(InputFile(path, name or path.name), parse_settings(settings), True)
    errors = [f"{p.place or ''}: {p.message}" for _, p in reading.problems if p.severity == "error"]
    if errors:
        raise RefusedFileError("\n".join(errors))
    rows = listing(reading)[0].itertuples(index=False)
    return {" ".join(filter(None, row[:3])): _number(row[3]) for row in rows}


def _number(text):
    try:
        return float(text)
    except ValueError:
        return text


def understood(folder, name, content, settings=""):
    return values_of(write(folder / name, content), name, settings)


def loaded(folder, files, settings=""):
    for name, content in files.items():
        write(folder / "data" / name, content)
    return load_dataset(Workspace(folder), parse_settings(settings))


def said(dataset, kind):
    return [(fault.period, str(fault.message)) for fault in dataset.faults if fault.kind == kind]


def problems_of(path, settings=""):
    reading = read_file(InputFile(path, path.name), parse_settings(settings), True)
    return [f"{problem.severity}: {problem.message}" for _, problem in reading.problems]


def entry(lines):
    return f'[[sources]]\nfile = "*"\n{lines}\n'
