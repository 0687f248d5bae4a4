import pytest
from captures import NEXT_DAY, NINE


@pytest.fixture
def two_days(capture):
    for start, site in ((NINE, "first.example/@ada"), (NEXT_DAY + NINE + 7200, "second.example/@bob")):
        capture.stay(start, 1200, "Editor")
        capture.stay(start + 1200, 300, "Browser", url=f"https://{site}")
        capture.stay(start + 7200, 120, "Chat")
    return capture


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "bench"
