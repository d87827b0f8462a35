"""`sinefit report --csv`: the summary's columns for every row of the report, and one more."""

import csv
import io

from sinefit_cli.report.entry import Entry
from sinefit_cli.results.summary import SUMMARY_COLUMNS, WARNING_SEPARATOR

COLUMNS = [*SUMMARY_COLUMNS, "weaknesses"]


def table_bytes(entries: list[Entry]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    for entry in entries:
        writer.writerow([*entry.summary.values(), WARNING_SEPARATOR.join(entry.weaknesses)])
    return text.getvalue().encode()
