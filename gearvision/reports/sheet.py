"""A short report as plain data, which the terminal, the window and the PDF each lay out in their own way."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

from gearvision.evaluation.results import Verdict
from gearvision.messages.language import translated
from gearvision.reports.charts.chart import Chart

Facts = list[tuple[str, str]]


@dataclass(frozen=True)
class Grid:
    """A table of text, with its headings as the first row. `verdicts` mark the rows below them."""

    title: str
    rows: list[list[str]]
    verdicts: Sequence[Verdict | None] = ()

    def __str__(self) -> str:
        rows = self.shown_rows()
        widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
        return "\n".join("  ".join(map(_padded, row, widths)).rstrip() for row in rows)

    def with_columns(self, *headings: str) -> "Grid":
        places = [at for at, heading in enumerate(self.rows[0]) if heading in headings]
        return Grid(self.title, [[row[at] for at in places] for row in self.rows])

    def shown_rows(self) -> list[list[str]]:
        """In the language in use."""
        return [[*map(translated, row)] for row in self.rows]


@dataclass(frozen=True)
class Sheet:
    title: str
    conclusion: str
    facts: Facts
    grids: list[Grid] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    verdict: Verdict | None = None

    def __str__(self) -> str:
        top = f"{translated(self.title)}\n{facts_text(self.facts)}"
        return "\n\n".join([top, *map(str, self.grids), translated(self.conclusion)]).rstrip()


def _width(text: str) -> int:
    """Count the columns that a text takes on a terminal, where a Chinese character takes two."""
    return sum(2 if unicodedata.east_asian_width(each) in "WF" else 1 for each in text)


def _padded(text: str, width: int) -> str:
    return text + " " * (width - _width(text))


def facts_text(facts: Facts) -> str:
    return str(Grid("", [list(fact) for fact in shown_facts(facts)]))


def shown_facts(facts: Facts) -> Facts:
    """In the language in use."""
    return [(translated(name), translated(text)) for name, text in facts]
