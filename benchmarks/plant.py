"""Eight stations that send at once, and a plant with a million records. It needs PostgreSQL."""

import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.common import interleaved_ms, report
from benchmarks.postgres import Postgres
from gearvision.calibration.scale import Scale
from gearvision.gear.part_file import load_part
from gearvision.inspection.whole import Setup, measure_file
from gearvision.plant.server import Server
from gearvision.plant.sync import sync
from gearvision.records.archive import Archive
from gearvision.records.making import records_of
from gearvision.records.record import Identity
from gearvision.records.selection import Selection
from gearvision.records.statistics import statistics_of
from gearvision.records.store import Store

STATIONS, EACH, RECORDS, PARTS = 8, 500, 1_000_000, 40
SAMPLES = Path(__file__).parent.parent / "sample_images"
# The copies have a real record's row and readings, with a runout that varies, and no curves: no query here reads those.
_COPIES = f"""
INSERT INTO records (id, created, created_ms, station, operator, part, batch, serial, study, verdict, reason, simulated,
                     gear_id, attempt_id, kind, measured, measured_ms, scale_id)
SELECT md5(n::text), created, created_ms - n * 1000, 'station ' || n % {STATIONS}, operator, 'part ' || n % {PARTS},
       'batch ' || n / 5000, n::text, study, verdict, reason, simulated,
       md5(n::text), md5(n::text), kind, measured, measured_ms - n * 1000, scale_id
FROM (SELECT * FROM records LIMIT 1) AS first, generate_series({RECORDS - STATIONS * EACH}, 1, -1) AS n;
INSERT INTO results
SELECT r.number, first.conditions, split_part(readings, key, 1) || key || (1 + r.number % 7) || split_part(readings,
key, 2), '' FROM (SELECT conditions, readings || '' AS readings, '"runout", null, "\\u00b5m", ' AS key FROM results
LIMIT 1) AS first, records r WHERE r.part LIKE 'part %';
"""


def send(path, url):
    return sync(Store(path), Server(url)).records


def main():
    setup, postgres = Setup(load_part(SAMPLES / "demo-part.toml"), Scale(24)), Postgres(syncs_the_disk=True)
    measurement = measure_file(SAMPLES / "good-gear.png", setup)[0]
    try:
        url = postgres.url(database := postgres.new_database())
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder) / f"{at}.sqlite" for at in range(STATIONS)]
            for path in paths:
                Store(path).add([records_of(measurement, None, setup, Identity())[0] for _ in range(EACH)])
            start = time.perf_counter()
            with ProcessPoolExecutor(STATIONS) as pool:
                count = sum(pool.map(send, paths, [url] * STATIONS))
            seconds = time.perf_counter() - start
        report("Eight stations at once, to an empty database", [["Records", "Seconds"], [count, f"{seconds:.1f}"]])
        postgres.run(_COPIES, database)
        postgres.run("VACUUM ANALYZE", database)
        queries(Archive(Server(url)))
    finally:
        postgres.close()


def queries(archive):
    def page(**wanted):
        return lambda: (archive.find(Selection(**wanted), 200), archive.count(Selection(**wanted)))

    def statistics(newest):
        return lambda: statistics_of(archive.gears(Selection(part="part 17"), newest), "runout")

    works = {
        "A page of history, with its count": page(),
        "The same for one part": page(part="part 17"),
        "The same for part of a serial": page(serial="*4711*"),
        "The list of parts": lambda: archive.names(["part"]),
        "A part's statistics, newest 2,000 gears": statistics(2000),
        f"A part's statistics, all {RECORDS // PARTS:,} gears": statistics(None),
    }
    rows = [[name, f"{ms:.0f}"] for name, ms in interleaved_ms(works, 5).items()]
    report(f"A plant with {RECORDS:,} records", [["Query", "ms"], *rows])
