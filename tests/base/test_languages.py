"""The catalogues are whole, and results read in them from end to end."""

import re

import pytest
from babel.messages.pofile import read_po

from gearvision.locale.extract import english_texts
from gearvision.messages.language import CATALOGUES, PLACEHOLDER, Verbatim, translated, use_language
from tests.support import SAMPLE_FLAGS, SAMPLES, call, call_json, pdf_pages


@pytest.fixture(autouse=True)
def back_to_english():
    yield
    use_language("en")


@pytest.mark.parametrize("code", ["de", "zh"])
def test_every_text_is_translated_with_its_gaps(code):
    with open(CATALOGUES / f"{code}.po", "rb") as file:
        catalogue = {each.id: each.string for each in read_po(file)}
    for text in (each.id for each in english_texts() if each.id):
        gaps = [{number for number, _ in PLACEHOLDER.findall(each)} for each in (text, catalogue.get(text, ""))]
        assert catalogue.get(text) and gaps[0] == gaps[1], text


@pytest.mark.parametrize(
    ("english", "german"),
    [
        ("Tooth 7 is missing.", "Zahn 7 fehlt."),
        (
            "Runout Fr at tooth 4, 43.1 ± 0.4 µm (limit ≤ 27.0) is outside its limit.",
            "Rundlauf Fr an Zahn 4, 43.1 ± 0.4 µm (Grenze ≤ 27.0) liegt außerhalb der Grenze.",
        ),
        (
            "There is already a part called Master gear. Choose another name.",
            "Es gibt schon ein Teil namens Master gear. Einen anderen Namen wählen.",
        ),
        ("3.0 to 18.5 µm", "3.0 bis 18.5 µm"),
        ("span, tooth thickness, tip diameter", "Zahnweite, Zahndicke, Kopfkreisdurchmesser"),
        ("Chip of 565 µm on tooth 29, tip.", "Ausbruch von 565 µm an Zahn 29, Kopf."),
        (
            "Dirt or a burr of 26 µm on tooth 6, left flank: clean the gear and capture again.",
            "Schmutz oder Grat von 26 µm an Zahn 6, Flanke links: das Rad reinigen und neu aufnehmen.",
        ),
        ("Words or phrases that no catalogue has", "Words or phrases that no catalogue has"),
        (Verbatim("Runout"), "Runout"),
    ],
)
def test_what_fills_a_message_is_translated_and_users_text_is_not(english, german):
    use_language("de")
    assert translated(english) == german


@pytest.mark.parametrize("name", ["good", "eccentric", "burred", "chipped"])
def test_a_chinese_report_has_no_english_left_and_its_json_has_no_chinese(name, tmp_path):
    flags = (SAMPLES / f"{name}-gear.png", *SAMPLE_FLAGS, "--batch", "Runout", "--language", "zh")
    assert call_json("measure", *flags, "--pdf", tmp_path / "gear.pdf")[1] == call_json("measure", *flags[:-2])[1]
    first, *others = pdf_pages(tmp_path / "gear.pdf")
    assert ("齿轮检测报告" in first, "Runout" in first) == (True, True)
    assert re.findall(r"\b(?![a-f]{4}\b)[A-Z]?[a-z]{4,}\b|U\+", " ".join(others), re.ASCII) == []


def test_messages_on_the_command_line():
    assert "ist nicht lesbar" in call("measure", "absent.png", "--language", "de")[2]
