"""python -m benchmarks [PART ...]

`solid` runs only if it is named, since it needs the extra `tracing`.
"""

import importlib
import os
import platform
import subprocess
import sys

PARTS = (
    "speed",
    "edges",
    "accuracy",
    "limits",
    "station",
    "optics",
    "large",
    "correction",
    "workstation",
    "plant",
    "line",
    "soaks",
)

if not set(sys.argv[1:]) <= {*PARTS, "solid"}:
    sys.exit(f"{__doc__}\nThe other parts are {', '.join(PARTS)}.")
if len(sys.argv) == 2:
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}. Inputs are simulated.")
    importlib.import_module(f"benchmarks.{sys.argv[1]}").main()
else:
    # Each has a process of its own, since the heap and the threads that one leaves change the times of the next.
    for name in sys.argv[1:] or PARTS:
        subprocess.run([sys.executable, "-m", "benchmarks", name], check=True)
