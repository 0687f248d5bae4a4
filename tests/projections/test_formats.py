import csv
import json
from importlib.resources import files

import jsonschema
import yaml
from captures import DAY, NINE
from hypothesis import given, settings
from hypothesis import strategies as st

from dayfold.projections.render.data import to_yaml

TRICKY = st.sampled_from(["no", "On", "null", "~", "1e3", "09:12", "0x1f", "a: b", "- a", "#", "<<", "=", ".inf", "_1"])
TEXT = st.text() | TRICKY
VALUES = st.recursive(
    TEXT | st.integers(-(2**63), 2**63) | st.floats(allow_nan=False, allow_infinity=False) | st.booleans() | st.none(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXT, inner, max_size=3),
)


@settings(max_examples=200)
@given(st.dictionaries(TEXT, VALUES, max_size=3) | st.lists(VALUES, max_size=3))
def test_yaml_reads_back_as_what_was_written(value):
    assert yaml.safe_load(to_yaml(value)) == value


def closed(schema):
    """Readers must allow new fields, but each field that we write must be described."""
    if isinstance(schema, dict):
        schema = {key: closed(value) for key, value in schema.items()}
        return schema | {"additionalProperties": False} if "properties" in schema else schema
    return schema


def test_documents_follow_the_shipped_schema(simulated):
    schema = json.loads(files("dayfold.projections").joinpath("document.schema.json").read_text())
    validator = jsonschema.Draft202012Validator(closed(schema))
    uid = simulated.day()["frames"][0]["uid"]
    simulated.ok("infer", "add", "--namespace=t", "--label=work", "--confidence=high", f"--evidence={uid}")
    for arguments in (
        [DAY, "--inferred", "--debug", "--include-text"],
        ["2020-01-01"],
        [DAY, "--from=10:00", "--to=12:00"],
    ):
        document = simulated.json("day", *arguments)
        assert list(validator.iter_errors(document)) == []
    assert not validator.is_valid(document | {"frames": [{"id": "f-0001"}]})


def test_yaml_and_json_are_the_same_document(simulated):
    document = yaml.safe_load(simulated.ok("day", DAY, "--min-minutes=0"))
    del document["generated_at"]
    assert document == simulated.day()


def test_captured_text_stays_text_in_markdown(capture, cli):
    from markdown_it import MarkdownIt

    capture.stay(NINE, 120, "A|B", "<img src=x> ![a](http://x.example/a) `code` **b** c|d")
    html = MarkdownIt("commonmark").enable("table").render(cli.ok("day", DAY, "-f", "md"))
    assert "<td>&lt;img src=x&gt; ![a](http://x.example/a) `code` **b** c|d</td>" in html
    assert "<td>A|B</td>" in html


def test_captured_text_stays_text_in_a_spreadsheet(capture, cli):
    for index, app in enumerate(["=1+1", "@SUM(A1)", "-2+3", "a;=1", 'q"uote, comma']):
        capture.stay(NINE + 600 * index, 120, app)
    rows = list(csv.DictReader(cli.ok("summary", "--day", DAY, "-f", "csv").splitlines()))
    assert {row["app"] for row in rows} == {"'=1+1", "'@SUM(A1)", "'-2+3", "a;'=1", 'q"uote, comma'}
