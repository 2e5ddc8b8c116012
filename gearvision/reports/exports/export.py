"""Every kind of export under one name, for the window and the command line alike."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from itertools import chain
from pathlib import Path

from gearvision.base.files import unused_path
from gearvision.messages.errors import record_errors
from gearvision.messages.text import say
from gearvision.records.record import Record
from gearvision.reports.exports.csv_export import write_csv
from gearvision.reports.exports.qdas import write_dfq


@dataclass(frozen=True)
class Kind:
    label: str
    suffix: str
    summary: str


KINDS = {
    "pdf": Kind(say("PDF report"), ".pdf", say("report of each gear; into a folder, a file for each")),
    "batch-pdf": Kind(say("Batch summary PDF"), ".pdf", say("summary of all the gears")),
    "csv": Kind(say("CSV of gears"), ".csv", say("a row for each gear")),
    "csv-teeth": Kind(say("CSV of teeth"), ".csv", say("a row for each tooth")),
    "csv-curves": Kind(say("CSV of curves"), ".csv", say("a row for each point of the curves")),
    "dfq": Kind(say("Q-DAS file"), ".dfq", say("Q-DAS transfer file")),
    "short-pdf": Kind(say("One-page PDF report"), ".pdf", say("as --pdf, on one page for each gear")),
    "dxf": Kind(say("DXF of the outline"), ".dxf", say("the measured outline and the nominal gear, as a drawing")),
    "first-article": Kind(say("First-article report"), ".pdf", say("first-article report, as .pdf or .xlsx")),
}


@dataclass(frozen=True)
class Style:
    semicolon: bool = False
    logo: str | None = None


def export(records: Iterable[Record], kind: str, path: Path, style: Style) -> None:
    """In a folder, files get names of their own and overwrite nothing."""
    rest = iter(records)
    if (first := next(rest, None)) is None:
        raise record_errors.NOTHING_TO_WRITE(path=path)
    records, is_folder = chain([first], rest), path.is_dir()
    target = (
        unused_path(path, f"{KINDS[kind].label} {datetime.now():%Y-%m-%d}", KINDS[kind].suffix) if is_folder else path
    )
    if kind == "first-article":
        return _write_first_article(records, target, style)
    if kind == "dfq":
        return write_dfq(records, target)
    if kind == "dxf":
        from gearvision.reports.exports.dxf_export import write_dxf  # slow to load

        return write_dxf(records, target)
    if kind.startswith("csv"):
        return write_csv(records, target, kind.partition("-")[2] or "gears", style.semicolon)
    from gearvision.reports.pdf.batch_report import write_batch_pdf  # slow to load
    from gearvision.reports.pdf.gear_report import write_gear_pdf

    if kind == "batch-pdf":
        return write_batch_pdf(records, target, style.logo)
    for group in ([record] for record in records) if is_folder else [list(records)]:
        own = unused_path(path, group[0].label, ".pdf") if is_folder else path
        write_gear_pdf(group, own, style.logo, one_page=kind == "short-pdf")


def _write_first_article(records: Iterable[Record], path: Path, style: Style) -> None:
    from gearvision.reports.exports.first_article_workbook import write_first_article_workbook  # slow to load
    from gearvision.reports.first_article import first_article_of
    from gearvision.reports.pdf.first_article_report import write_first_article_pdf

    if path.suffix.lower() == ".xlsx":
        write_first_article_workbook(first_article_of(records), path)
    elif path.suffix.lower() == ".pdf":
        write_first_article_pdf(first_article_of(records), path, style.logo)
    else:
        raise record_errors.NOT_A_REPORTS_NAME(path=path)
