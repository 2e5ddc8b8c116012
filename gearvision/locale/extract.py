"""A Babel extractor that collects the source's prose, f-strings included, without any marks in the source.

`python -m gearvision.locale.extract` brings each catalogue up to date. docs/architecture.md says how to add a language.
"""

import ast
import re
from collections.abc import Iterator
from typing import IO, Any

from babel.messages import Catalog, extract, pofile

from gearvision.locale.words import NOT_SHOWN, WORDS
from gearvision.messages.language import CATALOGUES, LANGUAGES, PLACEHOLDER

# These write for programs or for the command line's help, which stay English.
_ENGLISH_ONLY = (
    *("cli/**", "locale/**", "records/migrations/**", "reports/exports/csv_export.py", "reports/exports/qdas.py"),
    *("gui/theme.py", "messages/language.py", "simulation/samples.py", "__init__.py"),
)
_PROSE = re.compile(r"^\W*[A-Z][a-z]+\b|^[A-Z]{4,}\b|[A-Za-z]{2,}[,:;.]? \S|\S [A-Za-z]{3,}|[A-Z][a-z]{3,}\b")
_CODE = re.compile(
    r"^(PRAGMA|SELECT|BEGIN|SET|GRANT|Ctrl\+)"  # SQL and keys
    r"|\\[dswA-Z]|\(\?"  # regular expressions
    r"|[;{:] ?#[0-9a-f]{3}|<\w+[ >]|px;|^(background|color): "  # markup and styles
    r"|^\w*[a-z][A-Z]\w*$|^[\w.]*_[\w.]*$"  # identifiers
)
_USERS_TEXT = re.compile(
    r"path|source|serial|batch|operator|folder|part\.name|part_name|\bpart\b(?!\.)|typed|station\b(?!\.)|void"
)
_Found = Iterator[tuple[int, None, str, list[str]]]


def prose(file: IO[bytes], *_: Any, **__: Any) -> _Found:
    """Babel's extraction method: each text's line, no function, the text, and no comments."""
    yield from _texts(ast.parse(file.read()))


def english_texts() -> Catalog:
    methods = [*((pattern, "ignore") for pattern in _ENGLISH_ONLY), ("**.py", f"{__name__}:prose")]
    catalogue = Catalog(project="GearVision")
    for _, _, text, _, _ in extract.extract_from_dir(CATALOGUES.parent, methods):
        if text not in NOT_SHOWN:
            catalogue.add(text)
    for word in WORDS:
        catalogue.add(word)
    return catalogue


def update_catalogues() -> None:
    for code in LANGUAGES.keys() - {"en"}:
        with open(CATALOGUES / f"{code}.po", "rb") as file:
            catalogue = pofile.read_po(file)
        catalogue.update(english_texts(), no_fuzzy_matching=True, update_creation_date=False)
        with open(CATALOGUES / f"{code}.po", "wb") as file:
            pofile.write_po(file, catalogue, width=0, ignore_obsolete=True, no_location=True)


def _texts(node: ast.AST) -> _Found:
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return  # a docstring
    if isinstance(node, ast.JoinedStr) or (isinstance(node, ast.Constant) and isinstance(node.value, str)):
        text = _template(node.values if isinstance(node, ast.JoinedStr) else [node])
        words = PLACEHOLDER.sub("0", text)
        if _PROSE.search(words) and not _CODE.search(words):
            yield node.lineno, None, text, []
        gaps = [each.value for each in getattr(node, "values", ()) if isinstance(each, ast.FormattedValue)]
        for gap in gaps:
            yield from _texts(gap)
        return
    for child in ast.iter_child_nodes(node):
        if not any(child is getattr(node, name, None) for name in ("annotation", "returns")):
            yield from _texts(child)


def _template(pieces: list[ast.expr]) -> str:
    """With numbered gaps. Gaps that touch are one, and a phrase that is joined to other text gets a gap for that."""
    text = ""
    for piece in pieces:
        if isinstance(piece, ast.FormattedValue):
            is_users = piece.conversion == ord("r") or _USERS_TEXT.search(ast.unparse(piece.value))
            text += "\1" if is_users else "\0"
        elif isinstance(piece, ast.Constant):
            text += re.sub(r"&(\S)", r"\1", str(piece.value).replace("R&R", "R&&R"))
    if re.match(r"[,;:.] | [a-z(]", text):
        text = "\0" + text
    if text.endswith(" ") and not text.endswith(". "):
        text += "\0"
    numbers = iter(range(len(text)))
    return re.sub("[\0\1]+", lambda gap: f"{{{next(numbers)}{'!s' * (gap[0] == chr(1))}}}", text.strip())


if __name__ == "__main__":
    update_catalogues()
