"""The Excel workbook of one issue."""

import io

import xlsxwriter

from reporter.publish.issue import Issue


def render_workbook(issue: Issue) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": issue.imprint.cut_off.replace(tzinfo=None)})
        book.add_worksheet().write_string(0, 0, issue.language.level(issue.analysis.overall.level))
    return file.getvalue()
