"""The generated specifications are current, valid, and true of real messages."""

import json
import os
import tomllib

import jsonschema
import pytest
import yaml

import yardflow
from docs.generate import DOCS, generated_files
from tests.support.events import EXAMPLES

ASYNCAPI_SCHEMA = (
    DOCS.parent / ".cache/npm/node_modules/@asyncapi/specs/schemas/3.0.0-without-$id.json"
)


def validator(name):
    schema = json.loads((DOCS / f"spec/{name}.schema.json").read_text("utf-8"))
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


def references(node):
    if isinstance(node, dict) and "$ref" in node:
        yield node["$ref"]
    for child in (
        node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    ):
        yield from references(child)


@pytest.fixture(scope="module")
def asyncapi():
    return yaml.safe_load((DOCS / "spec/asyncapi.yaml").read_text("utf-8"))


def test_generated_files_are_current():
    stale = [
        path.name for path, text in generated_files().items() if path.read_text("utf-8") != text
    ]
    assert not stale, "run `python -m docs.generate`"


def test_asyncapi_passes_its_own_schema(asyncapi):
    if not ASYNCAPI_SCHEMA.exists():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("needs `npm install --no-save --prefix .cache/npm @asyncapi/specs@6.11.1`")
    official = jsonschema.Draft7Validator(json.loads(ASYNCAPI_SCHEMA.read_text("utf-8")))
    official.validate(asyncapi)
    assert not official.is_valid(asyncapi | {"operations": {"wrong": {"action": "publish"}}})


def test_asyncapi_references_resolve(asyncapi):
    for reference in references(asyncapi):
        node = asyncapi
        for part in reference.removeprefix("#/").split("/"):
            assert part in node, reference
            node = node[part]


@pytest.mark.parametrize("case", ["table2", "repair"])
def test_real_files_and_messages_fit_their_schemas(case):
    site, events = EXAMPLES / case / "site.toml", EXAMPLES / case / "events.jsonl"
    validator("site").validate(tomllib.loads(site.read_text()))
    event_schema, output_schema = validator("event"), validator("output")
    for event in map(json.loads, events.read_text().splitlines()):
        event_schema.validate(event)
        assert not event_schema.is_valid({key: event[key] for key in event if key != "type"})
    for output in yardflow.replay(site, events):
        output_schema.validate(output.model_dump(mode="json"))


def test_problem_plan_and_study_fit_their_schemas():
    problem = json.loads((EXAMPLES / "empties/small-rich.json").read_text())
    validator("problem").validate(problem)
    validator("distribution-plan").validate(yardflow.solve_empties(problem).model_dump(mode="json"))
    validator("trainset").validate(tomllib.loads((EXAMPLES / "station-a.toml").read_text()))
