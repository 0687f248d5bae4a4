import json

import pytest
from captures import DAY, NINE
from running import dayfold


@pytest.fixture
def config(tmp_path, capture):
    capture.stay(NINE, 100, "Café", "Ticket", "https://desk.corp.example/t/42")
    return tmp_path / "config.toml"


def test_flags_win_over_the_environment_and_that_over_the_file(config, monkeypatch):
    config.write_text('db = "capture.sqlite"\ntimezone = "Asia/Tokyo"')
    monkeypatch.setenv("DAYFOLD_CONFIG", str(config))

    def zone(*flags):
        return json.loads(dayfold("day", DAY, "-f", "json", *flags).out)["window"]["timezone"]

    assert zone() == "Asia/Tokyo"
    monkeypatch.setenv("DAYFOLD_TZ", "Europe/Paris")
    assert (zone(), zone("--tz=UTC")) == ("Europe/Paris", "UTC")
    monkeypatch.setenv("AFRAMES_DB", "elsewhere.sqlite")
    assert "elsewhere.sqlite" in dayfold("today").err


def test_a_site_rule_of_ones_own_types_the_past_too(config, cli):
    cli.ok("sync")
    config.write_text('[[rules]]\nhost = "desk.corp.example"\npath = "/t/{n}"\nkind = "ticket"\nentity = "#{n}"')
    assert cli.day(DAY, "--config", config)["frames"][0]["pages"] == [{"kind": "ticket", "entity": "#42", "count": 10}]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_config_is_read_however_it_was_saved(config, cli, encoding, newline):
    config.write_bytes(f'[exclude]{newline}apps = ["cafe\u0301 "]{newline}'.encode(encoding))
    assert cli.day(DAY, "--config", config)["coverage"]["skipped_rows"] == {"excluded": 10}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'[exclude]\napp = ["Signal"]', "unknown field `app`"),
        (b'[exclude]\napps = "Signal"', "exclude.apps"),
        (b'[exclude]\ntitles = [""]', "empty pattern"),
        (b'[exclude]\napps = ["Caf\xe9"]', "line 2"),
        ("timezone = “UTC”".encode(), "straight quotes"),
        (b"day_start_hour = 24", "<= 23"),
        (b"dwell_cap_s = nan", "dwell_cap_s"),
        (b"dwell_cap_s = 400", "above session_gap_s"),
        (b'screen = "big"', "1728x1117"),
        (b"a = " + b"[" * 5000, "not valid TOML"),
        (b"#" * 1_000_001, "over the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_config_is_refused_before_anything_is_stored(config, cli, content, cause):
    config.write_bytes(content)
    assert cause in cli.refused("sync", "--config", config)
    assert not cli.store.exists()
