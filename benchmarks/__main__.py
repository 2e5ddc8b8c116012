"""python -m benchmarks [speed] [edges] [accuracy] [limits] [station] [workstation] [plant]"""

import importlib
import os
import platform
import sys

PARTS = ("speed", "edges", "accuracy", "limits", "station", "workstation", "plant")

if not set(sys.argv[1:]) <= set(PARTS):
    sys.exit(__doc__)
print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}. All inputs are simulated.")
for name in sys.argv[1:] or PARTS:
    importlib.import_module(f"benchmarks.{name}").main()
