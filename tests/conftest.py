import pytest
from hypothesis import HealthCheck, settings

from tests import browser
from tests.files import Folder

settings.register_profile(
    "quick", max_examples=40, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


@pytest.fixture(scope="module")
def chromium():
    with browser.chromium() as running:
        yield running
