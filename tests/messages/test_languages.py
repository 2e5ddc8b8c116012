"""Results, records and reports in German and Chinese, with users' own text as they typed it."""

import pickle
import re
import shutil

import cv2
import pytest

from gearvision import GearVisionError, Notice, Part, measure
from gearvision.cli.main import main
from gearvision.messages import cautions
from gearvision.messages.language import translated, use_language
from gearvision.messages.text import joined, lowered, plural, say, sentences
from gearvision.records.again import evaluate_again
from gearvision.records.selection import Selection
from gearvision.records.store import Store
from gearvision.reports.plain_words import headline
from gearvision.reports.sheet import Grid
from gearvision.reports.wording import remarks
from gearvision.station.station import Station
from tests.support import ROOT, SAMPLE_FLAGS, SAMPLES, call, call_json, pdf_pages, rough_gear, sample_record, shoot

ENGLISH_WORD = re.compile(r"\b(?![a-f]+\b)[A-Z]?[a-z]{4,}\b|U\+", re.ASCII)  # and not part of a record's id


def shown(text, code):
    use_language(code)
    return translated(text)


def test_a_verdict_that_names_a_tooth():
    result = sample_record("eccentric").result
    runout = result.reading("runout")
    figures = f"{runout.value:.1f} ± "
    german, chinese = shown(result.reason, "de"), shown(result.reason, "zh")
    assert german.startswith(f"Rundlauf Fr an Zahn {runout.worst_tooth}, {figures}")
    assert re.search(rf"第 {runout.worst_tooth} 齿\D*{figures}", chinese)
    assert chinese.endswith("超出极限。")


@pytest.mark.parametrize("code", ["de", "zh"])
@pytest.mark.parametrize("name", ["Ring", "Left, Right", "A  7", "Tooth 7 is missing.", "{part}"])
def test_a_users_text_stays_as_it_is(code, name):
    library = Station().library
    library.save(Part(name=name), "")
    with pytest.raises(GearVisionError) as caught:
        library.save(Part(name=name), "")
    assert (name in shown(caught.value.message, code), "already" in shown(caught.value.message, code)) == (True, False)
    assert shown(name, code) == name


@pytest.mark.parametrize(
    ("count", "code", "start"),
    [
        (1, "en", "1 flank is partly hidden"),
        (2, "en", "2 flanks are partly hidden"),
        (1, "de", "1 Flanke ist teilweise"),
        (2, "de", "2 Flanken sind teilweise"),
        (1, "zh", "1 个齿面"),
        (2, "zh", "2 个齿面"),
    ],
)
def test_plural_forms(count, code, start):
    assert shown(cautions.FLANKS_HIDDEN(count=count).message, code).startswith(start)


def test_lists_and_sentences_get_each_languages_joints():
    names = joined([lowered(say("Span")), "", "my  own", lowered(say("Tooth thickness"))])
    assert (names, shown(names, "de")) == ("span, my  own, tooth thickness", "Zahnweite, my  own, Zahndicke")
    assert shown(names, "zh").count("，") == 2
    assert shown(sentences(say("None."), say("None.")), "zh") == "无。无。"


def test_a_text_goes_whole_to_another_process():
    text = pickle.loads(pickle.dumps(say(plural("{count} file", "{count} files"), count=1)))
    assert (text, shown(text, "de")) == ("1 file", "1 Datei")


def test_programs_get_plain_english():
    use_language("de")
    document = sample_record("chipped").measurement.to_json()["gears"][0]
    assert (type(document["reason"]), document["reason"][:8]) == (str, "Chip of ")
    with pytest.raises(GearVisionError, match="is not a file") as caught:
        measure(SAMPLES)
    assert (type(caught.value.code), caught.value.code) == (str, "unreadable")
    assert Notice("own", "A program's own.").effect == "note"


@pytest.mark.parametrize("code", ["de", "zh"])
@pytest.mark.parametrize("name", ["good", "burred", "chipped"])
def test_a_stored_record_reads_as_the_fresh_one_did(name, code):
    def words(result):
        return [shown(text, code) for text in (result.reason, *remarks(result), *result.scope.not_covered)]

    (record,) = Store().add([sample_record(name)])
    loaded = Store().load(record.id).result
    assert loaded.reason == record.result.reason
    assert words(loaded) == words(record.result)
    assert loaded.reason not in words(loaded)
    assert shown(Store().find(Selection())[0].worded_reason, code) == words(loaded)[0]


def test_a_warning_about_the_image_can_be_translated_after_a_new_evaluation(tmp_path):
    pixels, pixel_um = shoot(rough_gear(), 700)
    cv2.imwrite(str(tmp_path / "dim.png"), pixels // 12)
    record_id = call_json("measure", tmp_path / "dim.png", "--pixel-size", pixel_um, "--store")[1]["records"][0]
    warnings = evaluate_again(Store().load(record_id), None, "").result.warnings
    assert [shown(each.message, "de")[:12] for each in warnings if each.code == "low_contrast"] == ["Der Kontrast"]


@pytest.mark.parametrize("version", ["1.0", "1.1"])
def test_an_older_record_shows_its_english_under_a_translated_headline(home, version):
    shutil.copytree(ROOT / "tests" / "released" / version, home)
    listing = Store().find(Selection(verdict="fail"))[0]
    result = Store().load(listing.id).result
    assert shown(result.reason, "zh") == shown(listing.worded_reason, "zh") == listing.reason
    assert not ENGLISH_WORD.search(shown(headline(result).text, "zh"))


@pytest.mark.parametrize("name", ["good", "eccentric", "burred", "chipped"])
def test_a_chinese_report_has_no_english_left_and_its_json_has_no_chinese(name, tmp_path):
    flags = (SAMPLES / f"{name}-gear.png", *SAMPLE_FLAGS, "--batch", "Runout", "--language", "zh")
    assert call_json("measure", *flags, "--pdf", tmp_path / "gear.pdf")[1] == call_json("measure", *flags[:-2])[1]
    first, *others = pdf_pages(tmp_path / "gear.pdf")
    assert ("齿轮检测报告" in first, "Runout" in first) == (True, True)
    assert ENGLISH_WORD.findall(" ".join(others)) == []
    assert ENGLISH_WORD.findall(call("measure", *flags)[1].partition("\n")[2]) == []


@pytest.mark.parametrize(
    "command",
    [
        "tolerances --teeth 30 --module 1 --class 7",
        "identify --teeth 30 --span-teeth 4 --span 10.7 --span-next 13.9 --root-diameter 27.1",
        "board --dots 5x5 --spacing 5 --output 1.pdf",
        "ring 1.png --pixel-size 24 --outer 16.1 --store",
        "laser plan --teeth 30 --module 3",
        "records",
        "records show ID",
        "records void ID --reason 1",
        "records prune --days 9",
        "records backup 1",
        "records checks",
        "records changes",
        "settings",
        "station save 1",
        "measure",
        "measure 1.png --teeth 1.5",
        "measure 1.png --pixel-size 1 --calibration 1",
        "records --batch 1 prune --days 9",
    ],
)
def test_what_a_command_prints_has_no_english_left_but_flags_and_names(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("platform.node", lambda: "1")
    monkeypatch.setattr("socket.gethostname", lambda: "1")
    shutil.copy(SAMPLES / "calibration" / "ring.png", "1.png")
    shutil.copy(SAMPLES / "good-gear.png", "2.png")
    (record_id,) = call_json("measure", "2.png", "--pixel-size", 24, "--store")[1]["records"]
    printed = "".join(call(*command.replace("ID", record_id).split(), "--language", "zh")[1:])
    assert re.search("[一-鿿]", printed)
    assert ENGLISH_WORD.findall(re.sub(r"--[a-z-]+|gearvision( records| measure)?|prune", "", printed)) == []


def test_the_help_is_translated(capsys):
    with pytest.raises(SystemExit):
        main(["measure", "--help", "--language", "de"])
    assert "Größe eines Pixels auf dem Zahnrad" in " ".join(capsys.readouterr().out.split())


def test_a_wrong_call_stays_english_in_json():
    message = call_json("tolerances", "--teeth", "1.5", "--language", "de")[1]["error"]["message"]
    assert message.startswith("--teeth: The value must be a whole number, not '1.5'.")


def test_a_table_stays_aligned_with_chinese_in_it():
    assert str(Grid("", [["齿数", "1"], ["abc", "2"]])) == "齿数  1\nabc   2"


def test_messages_on_the_command_line():
    assert "ist nicht lesbar" in call("measure", "absent.png", "--language", "de")[2]
