"""Timing and printing for the benchmarks."""

import statistics
import time

from gearvision.reports.sheet import Grid


def interleaved_ms(works, rounds):
    """The median time of each piece of work, run in turn so that all meet the same machine."""
    times = {name: [] for name in works}
    for done in range(rounds + 2):
        for name, work in works.items():
            start = time.perf_counter()
            work()
            if done >= 2:
                times[name].append(time.perf_counter() - start)
    return {name: 1e3 * statistics.median(each) for name, each in times.items()}


def report(title, rows):
    print(f"\n{title}\n{Grid(title, [[str(cell) for cell in row] for row in rows])}", flush=True)
