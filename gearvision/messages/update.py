"""`python -m gearvision.messages.update` brings each catalogue up to date with the templates in the source.

A test fails until each template is translated. For a new language, add its code to `LANGUAGES` and to the settings, and
a `.po` file that has only its header.
"""

from pathlib import Path

from babel.messages import Catalog, extract, pofile

from gearvision.messages.language import CATALOGUES, LANGUAGES

# The calls that hold a template, and which of their arguments it is.
_KEYWORDS: dict = {"say": (1,), "template": (1,), "reworded": (1,), "Refusal": (2,), "Caution": (3,), "plural": (1, 2)}


def templates() -> Catalog:
    found = Catalog(project="GearVision")
    for _, _, template, _, _ in extract.extract_from_dir(Path(__file__).parent.parent, keywords=_KEYWORDS):
        found.add(template)
    return found


def update_catalogues() -> None:
    for code in LANGUAGES.keys() - {"en"}:
        with open(CATALOGUES / f"{code}.po", "rb") as file:
            catalogue = pofile.read_po(file)
        catalogue.update(templates(), no_fuzzy_matching=True, update_creation_date=False)
        with open(CATALOGUES / f"{code}.po", "wb") as file:
            pofile.write_po(file, catalogue, width=0, ignore_obsolete=True, no_location=True)


if __name__ == "__main__":
    update_catalogues()
