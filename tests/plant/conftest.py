"""A new plant for each test, and stations to move between."""

import pytest

from gearvision.records.store import Store


@pytest.fixture
def database(postgres):
    return postgres.new_database()


@pytest.fixture
def url(postgres, database):
    return postgres.url(database)


@pytest.fixture
def at(tmp_path, monkeypatch):
    """Moves to a station, and returns its records."""

    def move(station):
        monkeypatch.setenv("GEARVISION_HOME", str(tmp_path / station))
        return Store()

    return move


@pytest.fixture
def plant(postgres, database, url):
    return postgres, database, url
