"""The examples in docs/developer/protocol.md, sent by a plain MQTT client to a real collector."""

import json
import queue
import re

import paho.mqtt.client as mqtt

from station.incident.events import codec
from station.sync import messages
from tests.support.site import wait_for_patient
from tests.support.system import ROOT, wait_until

PAGE = (ROOT / "docs/developer/protocol.md").read_text()


def examples(label):
    return re.findall(rf"```json {label}\n(.*?)```", PAGE, re.DOTALL)


def test_a_station_written_from_the_page_works(site):
    collector, answers = site.collector(), queue.Queue()
    client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
    client.on_message = lambda _, __, message: answers.put(json.loads(message.payload))
    client.connect("127.0.0.1", site.port)
    client.subscribe("tagtrail/v1/down/gate")
    client.loop_start()
    site.on_close(client.loop_stop)

    def answer_to(text, kind):
        client.publish("tagtrail/v1/up/gate", text)
        try:
            answer = answers.get(timeout=0.5)
        except queue.Empty:
            return None
        return answer if answer["type"] == kind else None

    exchanges = list(zip(examples("up"), map(json.loads, examples("down")), strict=True))
    assert len(exchanges) == 3
    for sent, shown in exchanges:
        answer = wait_until(lambda sent=sent, shown=shown: answer_to(sent, shown["type"]))
        assert answer.keys() == shown.keys()
        assert answer.get("runs") == shown.get("runs")
    wait_for_patient(collector, "350018004", category="red")
    assert messages.decode(messages.STATUS, examples("status")[0].encode()).waiting == 3


def test_the_kinds_on_the_page_have_the_fields_that_it_gives():
    kinds = {kind.__struct_config__.tag: kind for kind in codec.KINDS}
    rows = re.findall(r"^\| `(\w+)` \|(.*?)\|", PAGE.split("### Kinds")[1].split("\n## ")[0], re.M)
    assert len(rows) > 15
    for name, fields in rows:
        assert set(re.findall(r"\w+", fields)) == set(kinds[name].__struct_fields__), name
