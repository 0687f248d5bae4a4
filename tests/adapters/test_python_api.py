"""The Python API's own promises, and the names that it shares with `activity-frames`."""

import inspect
import json
import pickle
from datetime import UTC, datetime, timedelta

import pytest
import yaml
from captures import DAY, NINE

import dayfold
from dayfold import ActivityLog, DayfoldError


@pytest.fixture
def log(capture, cli):
    capture.stay(NINE, 130, "Editor", "notes")
    capture.snapshot(NINE + 130, "Slack", "#general")
    capture.snapshot(NINE + 138, "Slack", "#general")
    capture.stay(NINE + 140, 60, "Editor", "notes")
    capture.snapshot(NINE + 400, "Shell", "make")
    capture.click(NINE + 1, "Body", "AXTextArea")
    capture.type(NINE + 2, "dear all", app_name="Editor")
    with ActivityLog(cli.db, store=cli.store) as log:
        yield log


def test_every_method_says_what_it_returns_and_takes_no_hidden_option():
    for name, method in inspect.getmembers(ActivityLog, inspect.isfunction):
        if not name.startswith("_"):
            parameters = inspect.signature(method).parameters.values()
            assert name == "overhead" or all(each.kind is not each.VAR_KEYWORD for each in parameters)
            explained = method.__doc__ + ActivityLog.__doc__ + ActivityLog.day.__doc__ + ActivityLog.context.__doc__
            assert all(each.name in explained for each in parameters if each.name != "self"), name


def test_a_days_block_takes_a_range(log):
    assert "Slack" not in log.day_context(DAY, start="09:02:20")


def test_the_config_can_opt_in_to_typed_text_and_a_call_can_opt_out(log, cli, tmp_path):
    assert log.day(DAY).frames[0].input.text_snippets == []
    (tmp_path / "config.toml").write_text("include_text = true")
    with ActivityLog(cli.db, store=cli.store, config=tmp_path / "config.toml") as opted:
        assert opted.day(DAY).frames[0].input.text_snippets == ["dear all"]
        assert "dear all" in opted.steps("f-0001", day=DAY).to_json()
        assert "dear all" not in opted.day(DAY, include_text=False).to_json() + opted.day_context(DAY)


def test_a_bare_frame_id_means_what_recent_just_showed(log, capture):
    for hours, app in ((2.5, "Sheets"), (1, "Mail")):
        for second in (0, 60):
            capture.snapshot(datetime.now(UTC) - timedelta(hours=hours, seconds=-second), app)
    assert log.steps("f-0001").task.app == "Mail"
    assert log.recent(3).frames[0].app == log.steps("f-0001").task.app == "Sheets"


def test_the_peers_emitters_leave_typed_text_out_unless_asked(log):
    document = log.day(DAY, include_text=True)
    assert (
        json.loads(dayfold.to_json(document))
        == yaml.safe_load(dayfold.to_yaml(document))
        == log.day(DAY) | {"generated_at": document.generated_at}
    )
    for emit in (dayfold.to_json, dayfold.to_yaml, dayfold.to_markdown):
        assert ("dear all" in emit(document), "dear all" in emit(document, include_input_text=True)) == (False, True)
    assert "dear all" not in dayfold.to_json(log.day(DAY), include_input_text=True)
    assert dayfold.context_block(document) == log.day_context(DAY, include_text=True)


def test_the_peers_types_and_attributes(log):
    document = log.day(DAY)
    (frame,), (surface,) = document.frames, log.communications(day=DAY)
    assert isinstance(document, dayfold.ActivityDocument) and isinstance(frame, dayfold.ActivityFrame)
    assert isinstance(surface, dayfold.CommSurface) and surface.kind in dayfold.COMM_KINDS
    assert (frame.index, frame.wall_min, surface.titles[0].frames) == (1, 3.2, "14..15")
    assert (document.schema_version, document.omitted_below_min) == (dayfold.SCHEMA_VERSION, 1)
    assert pickle.loads(pickle.dumps(document)) == document


def test_constants_for_one_call_leave_the_store_alone(log, cli):
    usual = log.day(DAY).frames
    before = cli.store_bytes()
    assert [frame.app for frame in log.day(DAY, merge_flicker=5, min_minutes=0).frames] == [
        "Editor",
        "Slack",
        "Editor",
        "Shell",
    ]
    assert (usual[0].duration_min, log.day(DAY, dwell_cap=10).frames[0].duration_min) == (4.5, 3.2)
    assert log.day(DAY, session_gap=120).coverage.gaps == [{"start": "09:03", "end": "09:06", "minutes": 3}]
    assert (log.day(DAY).frames, cli.store_bytes()) == (usual, before)
    with pytest.raises(DayfoldError, match="dwell_cap"):
        log.day(DAY, dwell_cap=-1)


@pytest.mark.parametrize("path", [None, "absent.sqlite"])
def test_no_capture_is_the_peers_error_and_ours(path, tmp_path):
    with pytest.raises(dayfold.RecorderDBNotFound) as caught:
        ActivityLog(path and tmp_path / path).day()
    assert isinstance(caught.value, FileNotFoundError) and isinstance(caught.value, DayfoldError)
