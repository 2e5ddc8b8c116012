"""`gearvision.measure` of this checkout against that of an earlier commit, in turn, on the same frames.

Each version runs in a process of its own, and this file is that process's program. It uses only the public interface.
"""

import contextlib
import functools
import io
import itertools
import json
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

RELEASE_1_2 = "96accd7"
ROOT = Path(__file__).parent.parent


@contextlib.contextmanager
def versions(commit=RELEASE_1_2):
    """Start a process for the earlier commit and one for this checkout."""
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        archive = subprocess.check_output(["git", "archive", commit, "gearvision"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
        yield [
            stack.enter_context(subprocess.Popen([sys.executable, __file__, each], **pipes)) for each in (folder, ROOT)
        ]


def median_ms(processes, jobs, rounds):
    """Give each process's median elapsed and processor time. A job names a frame and what to measure it with."""
    times = [[] for _ in processes]
    for job in itertools.islice(itertools.cycle(jobs), len(jobs) + rounds):
        for process, own in zip(processes, times, strict=True):
            print(json.dumps(job), file=process.stdin)
            own.append(json.loads(process.stdout.readline()))
    return [[1e3 * statistics.median(each) for each in zip(*own[len(jobs) :], strict=True)] for own in times]


def _work():
    sys.path.insert(0, sys.argv[1])
    import numpy as np

    import gearvision

    loaders = {"image": np.load, "part": gearvision.load_part, "calibration": gearvision.load_calibration}
    load = functools.cache(lambda key, value: loaders.get(key, float)(value))
    for line in sys.stdin:
        arguments = {key: load(key, value) for key, value in json.loads(line).items()}
        elapsed, used = time.perf_counter(), time.process_time()
        gearvision.measure(**arguments)
        print(json.dumps([time.perf_counter() - elapsed, time.process_time() - used]), flush=True)


if __name__ == "__main__":
    _work()
