"""The change log reads in the screens' words."""

from dataclasses import replace

from gearvision import Limit
from gearvision.calibration.ring import Certificate
from gearvision.cameras.camera import Controls
from gearvision.reports.audit_sheets import changes_grid
from gearvision.simulation import bench
from gearvision.station.station import Station
from gearvision.studies.master_gear import Certified


def test_no_key_of_a_setting_or_a_part_is_shown_raw():
    station = Station()
    station.library.save(replace(bench.PART, name="v1.5", limits={"runout": Limit(None, 20)}))
    station.change(tilt_deg=0.1, check_interval_h=8, semicolon=True, camera_address="a.b")
    station.change_camera(
        controls=Controls(900.0),
        ring=Certificate(16, 10, 0.5, 5, 6, 0.1),
        repeatability={"v1.5": {"left.fp": 0.3}},
        master={"runout": Certified(2.0, 0.5)},
        task_uncertainty={"runout": 1.5},
    )
    station.catch_up()
    rows = {(row[3], row[4]): row[6] for row in changes_grid(station.records().changes()).rows[1:]}
    assert [name for _, name in rows if "_" in name or name.islower()] == []
    assert rows["Part v1.5", "Runout Fr, upper limit (µm)"] == "20"
    assert rows["Part v1.5", "Decision rule"] == "guard band"
    assert rows["Settings", "Semicolons in CSV files"] == "On"
    assert rows["Settings", "Exposure (µs) · simulated a.b"] == "900.0"
    assert rows["Settings", "Single pitch fp, left: Repeatability · v1.5 · simulated a.b"] == "0.3"
