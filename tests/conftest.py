import os
import uuid
from datetime import date

import pytest
from captures import Capture
from homes import Recorder
from hypothesis import HealthCheck, settings
from postgres import new_database, postgres_server
from running import Cli
from sorting import Desk

from dayfold.adapters.simulator import simulate

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """No test sees the user's own captures, stores or settings."""
    home = tmp_path_factory.mktemp("home")
    for name in [name for name in os.environ if name.startswith(("DAYFOLD_", "AFRAMES_", "XDG_", "SCREENPIPE_"))]:
        monkeypatch.delenv(name)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(home))
    for name, folder in (("LOCALAPPDATA", "Local"), ("APPDATA", "Roaming")):
        monkeypatch.setenv(name, str(home / "AppData" / folder))
        # platformdirs asks Windows itself, unless it is told otherwise.
        monkeypatch.setenv(f"WIN_PD_OVERRIDE_{name.replace('LOCAL', 'LOCAL_')}", str(home / "AppData" / folder))
    monkeypatch.setenv("DAYFOLD_HOME", str(home / "dayfold"))
    monkeypatch.setenv("TZ", "UTC")
    return home


@pytest.fixture
def home(private_home):
    """The data folder."""
    (private_home / "dayfold").mkdir()
    return private_home / "dayfold"


@pytest.fixture
def configure(home):
    return (home / "config.toml").write_text


@pytest.fixture
def recorder(home):
    recorder = Recorder(home)
    yield recorder
    recorder.close()


@pytest.fixture
def capture(tmp_path):
    capture = Capture(tmp_path / "capture.sqlite")
    yield capture
    capture.close()


@pytest.fixture
def cli(capture, tmp_path):
    return Cli(capture.path, tmp_path / "store.sqlite")


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path / "export.json").usual_day()


@pytest.fixture(scope="session")
def corpus(tmp_path_factory):
    """Four simulated days that end on 2026-05-07, as (path, Corpus). Read only."""
    path = tmp_path_factory.mktemp("corpus") / "capture.sqlite"
    return path, simulate(path, days=4, last_day=date(2026, 5, 7), tree_size=12)


@pytest.fixture
def simulated(corpus, tmp_path):
    return Cli(corpus[0], tmp_path / "store.sqlite")


@pytest.fixture(scope="session")
def postgres():
    with postgres_server() as server:
        yield server


@pytest.fixture
def postgres_url(postgres):
    return new_database(postgres[0], f"test_{uuid.uuid4().hex}")
