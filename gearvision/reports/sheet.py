"""A short report as plain data, which the terminal, the window and the PDF each lay out in their own way."""

from dataclasses import dataclass, field

from gearvision.evaluation.results import Verdict
from gearvision.reports.chart import Chart

Facts = list[tuple[str, str]]


@dataclass(frozen=True)
class Grid:
    """A table of text, with its headings as the first row."""

    title: str
    rows: list[list[str]]

    def __str__(self) -> str:
        widths = [max(map(len, column)) for column in zip(*self.rows, strict=True)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in self.rows)


@dataclass(frozen=True)
class Sheet:
    title: str
    conclusion: str
    facts: Facts
    grids: list[Grid] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    verdict: Verdict | None = None

    def __str__(self) -> str:
        return "\n\n".join([f"{self.title}\n{facts_text(self.facts)}", *map(str, self.grids), self.conclusion])


def facts_text(facts: Facts) -> str:
    return str(Grid("", [list(fact) for fact in facts]))
