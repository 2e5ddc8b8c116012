"""History, exports, statistics and studies."""

import shutil
from dataclasses import replace

from PyQt5.QtCore import QDate, Qt
from PyQt5.QtWidgets import QTableWidget

from gearvision.gui.widgets import dialogs
from gearvision.records.selection import Selection
from gearvision.records.store import Store
from tests.reports.test_first_article import real_sample
from tests.support import AWKWARD_NAME, SAMPLES, pdf_pages, sample_record


def test_history_filters_reopens_evaluates_again_voids_and_exports(user, answer, tmp_path, monkeypatch):
    Store().add([sample_record(batch="A"), burred := sample_record("burred", batch=AWKWARD_NAME)])
    page = user.go(user.open().history)
    page.filters["batch"].setText("<m2>")
    user.until(lambda: page.total == 1)
    assert page.table.item(0, 2).text() == AWKWARD_NAME
    page.table.selectRow(0)
    user.click(page.open)
    detail = user.window.detail
    assert (detail.isVisible(), detail.record.id, len(detail.image.findings.data)) == (True, burred.id, 1)

    answer(reason="dirty")
    user.go(page).table.selectRow(0)
    user.click(page.again)
    assert detail.record.parent_id == burred.id
    user.go(page).table.selectRow(0)
    user.click(page.void)
    assert "VOID: dirty" in page.found[0].remarks
    monkeypatch.setattr(dialogs, "ask_to_save", lambda *_: tmp_path / "batch.pdf")
    page.export.menu().actions()[1].trigger()
    user.settle()
    assert "Records 2" in pdf_pages(tmp_path / "batch.pdf")[0]


def test_statistics_of_a_part(user):
    def with_fp(value):
        record = sample_record()
        gear = replace(record.result, readings=(replace(record.result.readings[0], value=value),))
        return replace(record, measurement=replace(record.measurement, gears=(gear,)))

    Store().add([with_fp(3 + at % 5 / 2) for at in range(15)], keep_images=False)
    page = user.go(user.open().batch)
    assert page.table.item(0, 1).text() == "4.0"
    assert "SIMULATED" in page.conclusion.text()
    page.subgroup.setValue(5)
    user.settle()
    assert page.charts.views[1].chart.title == "Ranges"


def run_study(user, kind, **values):
    page = user.go(user.window.studies)
    page.form.fill(kind=kind)
    page.form.fields["kind"].activated.emit(0)
    page.form.fill(**values)
    user.click(page.start)
    while page.capture.isEnabled():
        user.click(page.capture)
        assert user.errors == []
    return page


def test_a_guided_repeatability_study_feeds_the_budget(user, tmp_path, monkeypatch):
    window = user.open()
    page = run_study(user, "repeatability", repeats=3)
    monkeypatch.setattr(dialogs, "ask_to_save", lambda *_: tmp_path / "study.pdf")
    user.click(page.sheet.save)
    assert all(text in pdf_pages(tmp_path / "study.pdf")[0] for text in ("Repeatability study", "SIMULATED"))
    user.click(page.adopt)
    user.click(user.go(window.inspect).capture)
    assert user.station.in_view.records[0].result.reading("runout").budget["repeatability"] > 0
    assert "repeatability" not in user.station.in_view.records[0].result.uncertainty_not_included
    assert (len(Store().find(Selection())), len(Store().find(Selection(in_force=True)))) == (4, 1)


def test_a_gauge_study_is_opened_again_and_each_result_has_its_own_name(user):
    user.open()
    run_study(user, "gauge R&R", repeats=2, operators="First shift", parts=2)
    page = user.go(user.open().studies)
    page.saved.setCurrentIndex(1)
    page.saved.activated.emit(1)
    user.settle()
    assert dict(page.sheet.sheet.facts)["Operators"] == "First shift"
    page.shown.setCurrentIndex(page.shown.findData("runout"))
    page.shown.activated.emit(0)
    assert page.sheet.sheet.title == "Gauge R&R study: Runout Fr"


def test_typed_dimensions_are_asked_for_before_the_first_article(user, tmp_path, monkeypatch):
    def fill(question):
        question.findChild(QTableWidget).item(0, 0).setText("6,3")
        question.accept()

    (record,) = Store().add([real_sample()])
    monkeypatch.setattr(dialogs.Question, "exec", fill)
    monkeypatch.setattr(dialogs, "ask_to_save", lambda *asked: tmp_path / f"first{asked[-1]}")
    page = user.go(user.open().batch)
    next(each for each in page.export.menu().actions() if "First-article report" in each.text()).trigger()
    user.settle()
    assert Store().load(record.id).typed == {"Face width": 6.3}
    assert "6.3000 ✕" in " ".join(pdf_pages(tmp_path / "first.pdf"))


def test_a_message_moves_no_button(user):
    page = user.go(user.open().history)
    before = page.open.mapToGlobal(page.open.pos())
    user.station.tell("News. " * 60)
    user.settle()
    assert page.open.mapToGlobal(page.open.pos()) == before


def test_identify_takes_a_photograph(user, monkeypatch):
    monkeypatch.setattr(dialogs, "ask_to_open", lambda *_: [str(SAMPLES / "good-gear.png")])
    page = user.go(user.open().identify)
    page.photograph.fill(across=18.9)
    user.click(page.open)
    assert "z 17, module 1 mm" in page.answer.text()


def test_a_study_notices_a_new_edge_offset(user):
    page, station = user.go(user.open().studies), user.station
    user.click(page.start)
    user.click(page.capture)
    offset = replace(station.calibration.edge_offset, offset_um=1.0)
    station.model.use_calibration(replace(station.calibration, edge_offset=offset))
    user.click(page.capture)
    assert ("edge offset" in user.error(), len(page.study.records)) == (True, 1)


def test_the_batch_opens_with_yield_reasons_and_capability(user):
    Store().add([sample_record(name) for name in ["good"] * 5 + ["eccentric"] * 2 + ["chipped"]], keep_images=False)
    window = user.open()
    user.click(window.navigation.buttons[1])
    assert [figure.text() for figure in window.page.figures.values()] == ["8", "62.5 %", "62.5 %", "0"]
    assert window.page.review.reasons == [("Teeth are off-centre from the bore", 2), ("A tooth is chipped", 1)]
    assert {each.name: each.outside for each in window.page.review.statistics}["runout"] == 2


def test_history_sorts_picks_days_and_overlays_two_records(user):
    Store().add([sample_record(serial="b"), sample_record("eccentric", serial="c"), sample_record(serial="a")])
    page = user.go(user.open().history)
    page.table.horizontalHeader().setSortIndicator(3, Qt.DescendingOrder)
    user.settle()
    assert [each.serial for each in page.found] == ["c", "b", "a"]
    page.until.setDate(QDate.currentDate().addDays(-2))
    user.until(lambda: page.total == 0)
    user.qtbot.keyClick(page.until, Qt.Key_Delete)
    user.until(lambda: page.total == 3)
    page.table.selectRow(1)
    user.qtbot.keyClick(page.table, Qt.Key_Down, Qt.ShiftModifier)
    user.click(page.compare)
    assert "correlation of 1.00" in page.comparison.sheet.conclusion


def test_reports_are_saved_by_themselves_and_never_lost(user, tmp_path, monkeypatch):
    (folder := tmp_path / "share").mkdir()
    monkeypatch.setattr(dialogs, "ask_for_folder", lambda *_: str(folder))
    window = user.open()
    user.go(window.settings)._choose_folder()
    window.settings.save()
    user.click(user.go(window.inspect).capture)
    user.until(lambda: len(list(folder.glob("[!.]*"))) == 2)
    assert len(pdf_pages(next(folder.glob("*.pdf")))) == 1
    shutil.rmtree(folder)
    user.click(user.go(window.inspect).capture)
    user.until(window.inspect.owed.isVisible)
    assert "NOT saved" in user.error()
    folder.mkdir()
    user.open()
    user.settle()
    assert sorted(path.suffix for path in folder.iterdir()) == [".csv", ".pdf"]
