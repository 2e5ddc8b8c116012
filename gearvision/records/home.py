"""Where a station keeps its data and settings."""

import os
from pathlib import Path

import platformdirs

_NAME = "GearVision"


def data_folder() -> Path:
    """Records, parts, calibrations and the log."""
    return Path(os.environ.get("GEARVISION_HOME") or platformdirs.user_data_dir(_NAME, appauthor=False))


def database_path() -> Path:
    return data_folder() / "records.sqlite"


def settings_folder() -> Path:
    return Path(os.environ.get("GEARVISION_HOME") or platformdirs.user_config_dir(_NAME, appauthor=False))


def log_path() -> Path:
    return data_folder() / "gearvision.log"


def origin_path(database: Path) -> Path:
    """A restored database has a name of its own in this file, since the one that it was copied from may go on too."""
    return database.with_suffix(".origin")


def last_request_path() -> Path:
    """What a line controller was last answered."""
    return data_folder() / "last request.json"
