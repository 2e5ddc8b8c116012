import pytest

from gearvision.messages.language import use_language


@pytest.fixture(autouse=True)
def back_to_english():
    yield
    use_language("en")
