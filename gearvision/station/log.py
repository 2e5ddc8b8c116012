"""The log of faults that nothing expected."""

import logging
from contextlib import suppress
from logging.handlers import RotatingFileHandler

from gearvision.records.home import data_folder, log_path


def start_log() -> None:
    with suppress(OSError):
        data_folder().mkdir(parents=True, exist_ok=True)
        log = RotatingFileHandler(log_path(), maxBytes=2_000_000, backupCount=3, encoding="utf-8")
        logging.basicConfig(handlers=[log], format="%(asctime)s %(levelname)s %(name)s: %(message)s")
