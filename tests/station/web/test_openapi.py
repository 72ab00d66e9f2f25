"""Schemathesis on our OpenAPI. TAGTRAIL_EXAMPLES=100 makes it a long search."""

import os

import pytest
import requests
import schemathesis
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error

from station.kit import credentials
from tests.support.guarded import guarded, play_incident

EXAMPLES = int(os.environ.get("TAGTRAIL_EXAMPLES", "6"))


def steered(value, real):
    """With names of things that exist, so that the request gets past the first look-up."""
    if isinstance(value, dict):
        return {
            key: real[key] if key in real and type(each) is type(real[key]) else steered(each, real)
            for key, each in value.items()
        }
    return value


@pytest.mark.timeout(50 * EXAMPLES)
def test_no_request_gets_a_5xx_and_each_act_names_who_did_it(tmp_path_factory, monkeypatch, caplog):
    monkeypatch.setattr(credentials, "_COST", (16, 8, 1))
    with guarded(tmp_path_factory, "loading", collects=True) as machine, requests.Session() as web:
        incident, tags = play_incident(machine.desk)
        node, admin = machine.desk.node, machine.http("admin")
        earlier = {event.id for event in node.picture.events()}
        real = {"incident": incident, "tag": tags[3], "tags": tags[3:4], "id": "station"}
        real |= {"unit": "M1", "hospital": "MERCY", "destination": "GENERAL", "role": "command"}
        web.trust_env = False
        how = {
            "base_url": machine.url,
            "session": web,
            "headers": {"Authorization": admin.headers["Authorization"]},
            "verify": str(machine.agency.kit.certificate_file),
        }
        config = schemathesis.Config.from_dict({"max-stream-events": 1})
        description = admin.get("/api/v1/openapi.json").json()
        schema = schemathesis.openapi.from_dict(description, config=config)
        operations = [result.ok() for result in schema.get_all_operations()]
        for operation in operations:
            cases = [operation.as_strategy(generation_mode=mode) for mode in GenerationMode]

            @settings(max_examples=EXAMPLES, phases=[Phase.generate])
            @given(st.one_of(cases), st.booleans())
            def call(case, untouched):
                if not untouched:
                    for part in ("path_parameters", "query", "body"):
                        setattr(case, part, steered(getattr(case, part), real))
                case.call_and_validate(checks=[not_a_server_error], **how)

            call()
        acts = [event for event in node.picture.events() if event.id not in earlier]
    assert len(operations) > 70 and len({type(event.body) for event in acts}) > 15
    unsigned = {type(e.body).__name__ for e in acts if not (e.who or "").startswith("admin")}
    # These are the collector's own doing.
    assert unsigned <= {"IncidentJoined"}
    assert "Traceback" not in caplog.text
