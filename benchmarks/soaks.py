"""The tests that repeat a thing many times, at their full length."""

import os
import subprocess
import sys


def main():
    command = [sys.executable, "-m", "pytest", "--numprocesses=auto", "--dist=worksteal", "--quiet", "-m", "soak"]
    subprocess.run(command, env=os.environ | {"GEARVISION_SOAKS": "1"}, check=True)
