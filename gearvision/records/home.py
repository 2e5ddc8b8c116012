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
