"""The manual's pages, and searching them."""

import re
import textwrap
from dataclasses import dataclass
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
MANUAL = _PACKAGE / "manual" if (_PACKAGE / "manual").is_dir() else _PACKAGE.parent / "docs"
CONTENTS = "README.md"
_LINK = re.compile(r"!?\[([^]]*)]\(([^)]*)\)")
_HEADING = re.compile(r"^#+ (.*)", re.MULTILINE)
_CODE_BLOCK = re.compile(r"```.*?```", re.DOTALL)
_IN_A_HEADING = 10  # a word there counts as much as so many in the text
_EXCERPT = 160  # characters


@dataclass(frozen=True)
class Hit:
    topic: str
    title: str
    excerpt: str


def text_of(page: str) -> str:
    return (MANUAL / page).read_text(encoding="utf-8")


def titles() -> dict[str, str]:
    """Each page's first heading by its file's name, in the order of the contents."""
    pages = [CONTENTS, *(link[2] for link in _LINK.finditer(text_of(CONTENTS)))]
    return {page: text_of(page).partition("\n")[0].lstrip("# ") for page in pages}


def anchor_of(heading: str) -> str:
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def search(query: str) -> list[Hit]:
    """The sections that hold every word, those that are most about them first."""
    words, found = query.casefold().split(), []
    for page, title in titles().items():
        text = _CODE_BLOCK.sub(lambda block: block[0].replace("\n#", "\n"), text_of(page))
        _, *pieces = _HEADING.split(re.sub(r"[*`]", "", _LINK.sub(r"\1", text)))
        for heading, body in zip(pieces[::2], pieces[1::2], strict=True):
            counts = [_IN_A_HEADING * heading.casefold().count(word) + body.casefold().count(word) for word in words]
            if words and all(counts) and page != CONTENTS:
                name = title if heading == title else f"{title}: {heading}"
                is_phrase = " ".join(words) in " ".join(f"{heading} {body}".casefold().split())
                found.append(
                    ((is_phrase, sum(counts)), Hit(f"{page}#{anchor_of(heading)}", name, _excerpt(body, words)))
                )
    return [hit for _, hit in sorted(found, key=lambda each: each[0], reverse=True)]


def _excerpt(body: str, words: list[str]) -> str:
    """The sentence, or the row of a table, that has most of the words."""
    pieces = re.split(r"(?<=[a-z)]\.)\s+|\n(?=[|\n-])", body)
    best = max(pieces, key=lambda each: sum(word in each.casefold() for word in words))
    return textwrap.shorten(best.strip("|- \n").replace("|", "·"), _EXCERPT, placeholder=" …")
