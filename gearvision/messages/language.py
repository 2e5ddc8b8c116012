"""Showing a text in the language in use, from its gettext catalogue."""

import gettext
import io
from functools import cache
from pathlib import Path

from gearvision.messages.text import Text, filled

LANGUAGES = {"en": "English", "de": "Deutsch", "zh": "简体中文"}
CATALOGUES = Path(__file__).parent / "catalogues"
_language = "en"


def use_language(code: str) -> None:
    global _language
    _language = code


def language() -> str:
    return _language


def translated(text: str) -> str:
    """A plain string stays as it is: it is a user's own, a figure, or the English of an older record."""
    if not isinstance(text, Text):
        return text
    if _language == "en":
        return text.english
    catalogue = _catalogue(_language)
    if isinstance(text.template, str):
        form = catalogue.gettext(text.template)
    else:
        form = catalogue.ngettext(*text.template, int(text.arguments["count"]))
    return filled(form, {name: translated(value) for name, value in text.arguments.items()})


@cache
def _catalogue(code: str) -> gettext.GNUTranslations:
    """Compiled when first needed, so that no compiled copy can be out of date."""
    from babel.messages import mofile, pofile  # English needs none of this

    with open(CATALOGUES / f"{code}.po", "rb") as file:
        mofile.write_mo(compiled := io.BytesIO(), pofile.read_po(file))
    return gettext.GNUTranslations(io.BytesIO(compiled.getvalue()))
