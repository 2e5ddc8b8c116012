"""The start of the `gearvision` process. Loading takes longer than measuring, so it is done with care."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager


def start() -> int:
    # NumPy and OpenCV would each start a pool of BLAS threads, which spin and which no matrix here is large enough for.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with loading():
        from gearvision.cli.main import main
    return main()


@contextmanager
def loading() -> Iterator[None]:
    """What is loaded stays to the end, so to search it for garbage, now or at exit, would find none."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
