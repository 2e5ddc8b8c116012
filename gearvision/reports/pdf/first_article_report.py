"""The first-article report as a PDF."""

from itertools import groupby

from reportlab.platypus import Flowable, KeepTogether, Spacer, Table

from gearvision.base.files import PathLike
from gearvision.evaluation.results import Verdict
from gearvision.messages.terms import verdict_word
from gearvision.messages.text import joined, say
from gearvision.reports.first_article import LEGEND, MARKS, SIGNATURES, FirstArticle
from gearvision.reports.pdf.layout import TIGHT, WIDE, banner, facts_table, grid_table, heading, masthead, write_pdf
from gearvision.reports.pdf.text import paragraph
from gearvision.reports.sheet import Grid

_SAMPLES_IN_A_TABLE = 10  # so many fit beside the other columns, across a page


def write_first_article_pdf(report: FirstArticle, path: PathLike, logo: PathLike | None) -> None:
    half = len(report.facts) * 2 // 3
    sides = [facts_table(facts, WIDE / 2 - 10, 70) for facts in (report.facts[:half], report.facts[half:])]
    story = [
        masthead(report.title, logo, WIDE),
        banner(report.verdict, report.conclusion, width=WIDE),
        Spacer(0, 8),
        Table([sides], WIDE / 2, style=[*TIGHT, ("VALIGN", (0, 0), (-1, -1), "TOP")]),
        Spacer(0, 6),
        _signatures(),
        paragraph(LEGEND, 7, spaceBefore=8),
    ]
    if report.remarks:
        story += [heading(say("Gears that did not pass")), facts_table(report.remarks, WIDE, 70)]
    story += [KeepTogether(_table(report, places)) for places in _tables_of_samples(report)]
    part = report.samples[0].conditions.part
    write_pdf(story, path, report.title, joined([report.title, part.name[:60], part.revision], " · "), is_wide=True)


def _signatures() -> Flowable:
    captions = [paragraph(joined([who, say("name, date and signature")], ": "), 7) for who in SIGNATURES]
    lines = [("LINEABOVE", (x, 1), (x, 1), 0.5, "#1c2733") for x in (0, 2, 4)]
    widths = [(WIDE - 40) / 3, 20] * 2 + [(WIDE - 40) / 3]
    return Table(
        [[""] * 5, [captions[0], "", captions[1], "", captions[2]]], widths, [34, None], style=[*TIGHT, *lines]
    )


def _tables_of_samples(report: FirstArticle) -> list[list[int]]:
    """Share the samples among tables, and keep a cavity's samples in one if they fit."""
    tables: list[list[int]] = [[]]
    for _, own in groupby(range(len(report.samples)), lambda at: report.samples[at].identity.cavity):
        places = list(own)
        for start in range(0, len(places), _SAMPLES_IN_A_TABLE):
            piece = places[start : start + _SAMPLES_IN_A_TABLE]
            if len(tables[-1]) + len(piece) > _SAMPLES_IN_A_TABLE:
                tables.append([])
            tables[-1] += piece
    return tables


def _table(report: FirstArticle, places: list[int]) -> list[Flowable]:
    headings = ["#", say("Characteristic"), say("Unit"), say("Nominal"), say("Limit"), say("Method"), "U"]
    samples, first, names = [report.samples[at] for at in places], len(headings), report.sample_names
    rows = [[*headings, *(say("Serial {serial}", serial=names[at]) for at in places)]]
    marks: dict[tuple[int, int], Verdict | None] = {}
    cavities = [record.identity.cavity for record in samples]
    if len(set(cavities)) > 1:
        rows.append(["", say("Cavity"), *[""] * (first - 2), *cavities])
    for row in report.rows:
        show, cells = row.item.format, [row.cells[at] for at in places]
        marks |= {(x, len(rows)): status for x, (_, status) in enumerate(cells, first)}
        nominal = "" if row.nominal is None else show(row.nominal)
        limits = [row.item.shown_unit, nominal, row.limit.shown(show), row.method]
        values = [f"{show(value)} {MARKS.get(status or '', '')}".strip() for value, status in cells]
        rows.append([row.balloon, row.title, *limits, row.item.format_uncertainty(row.uncertainty), *values])
    marks |= {(x, len(rows)): record.result.verdict for x, record in enumerate(samples, first)}
    verdicts = (verdict_word(record.result.verdict) for record in samples)
    rows.append(["", say("Verdict of the station"), *[""] * (first - 2), *verdicts])
    named = ", ".join(filter(None, dict.fromkeys(cavities)))
    title = say("Cavity {cavity}", cavity=named) if named else say("Samples")
    return [heading(title), grid_table(Grid("", rows), marks, 7, WIDE)]
