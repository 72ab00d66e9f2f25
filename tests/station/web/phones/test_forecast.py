"""What the page shows with no link is what the server makes of the same acts."""

import json
import random
import subprocess
from contextlib import closing
from dataclasses import asdict

from simulators.phone import SimulatedPhone
from station.web.screens.briefs import patient_brief
from tests.support.system import ROOT, program

_FORECAST = """
import { readFileSync } from "node:fs";
import { Forecast } from "./station/web/static/phone/forecast.js";
const told = JSON.parse(readFileSync(0, "utf8")).map(({ news, acts }) => {
  const patients = Object.fromEntries(news.copy.patients.map((each) => [each.brief.tag, each]));
  const kept = { ...news, patients, table: news.copy.table, answers: [], through: 0 };
  const forecast = new Forecast(kept, acts);
  const briefs = [...forecast.patients.values()].map(({ brief }) => brief);
  return { patients: briefs, unit: forecast.unit };
});
console.log(JSON.stringify(told));
"""
_TAGS = ["A1", "A2", "A3", "A4", "A5", "NEW1", "NEW2"]
_CARDS = {
    "treatment": ["TT.CAT.RED", "TT.CAT.GREEN", "TT.CAT.BLACK", "TT.UNDO", "TT.BAG", "x"],
    "loading": [
        *("TT.UNIT.M1", "TT.UNIT.M2", "TT.HOSP.MERCY", "TT.HOSP.GENERAL", "TT.DEPART"),
        *("TT.UNLOAD", "TT.UNDO", "TT.CAT.YELLOW"),
    ],
    "hospital": ["TT.CAT.RED", "TT.UNDO", "TT.BAG"],
    "collection": [
        *("TT.ROOM.B/2/EAST", "TT.ROOM.HALL", "TT.ROOM", "TT.SEARCHED", "TT.CAT.RED", "TT.UNDO"),
    ],
    "decon": ["TT.DECON.FULL", "TT.DECON.GROSS", "TT.UNDO", "TT.OUT"],
    "morgue": ["TT.CAT.BLACK", "TT.CAT.RED", "TT.UNDO"],
    "shelter": ["TT.OUT", "TT.CAT.GREEN", "TT.CAT.RED", "TT.UNDO"],
}
_SHOWN = ("tag", "category", "status", "unit", "destination", "hospital", "decontamination")
_OF_PLACES = ("stop", "found_in")
ROUNDS = 28


def _shown(brief):
    return [brief.get(name) for name in (*_SHOWN, *_OF_PLACES)]


def test_the_page_foresees_where_each_patient_ends(served_desk, monkeypatch):
    desk, rng, asked, truths = served_desk.afresh(), random.Random(1), [], []
    monkeypatch.setattr(desk.served.services, "station", None)
    for number in range(ROUNDS):

        def own(*texts, number=number):
            """Each round has its own tags and units."""
            return [f"{text}-{number}" if text[-1].isdigit() else text for text in texts]

        desk.scan("treatment", *own("A1", "TT.CAT.RED", "A2", "TT.CAT.BLACK", "A3", "A4", "A5"))
        desk.scan("loading", *own("TT.UNIT.M9", "A3", "TT.HOSP.GENERAL", "TT.DEPART"))
        desk.scan("loading", *own("TT.UNIT.M2", "A4"))
        role, tags = list(_CARDS)[number % len(_CARDS)], own(*_TAGS)
        hospital = "MERCY" if role == "hospital" else None
        with closing(SimulatedPhone(desk.url, role, hospital, desk.clock.mono_ms)) as phone:
            news = phone.exchange(wants_choices=True)["news"]
            phone.scan(*(rng.choice(rng.choice([tags, own(*_CARDS[role])])) for _ in range(12)))
            phone.exchange()
        known = news["copy"]["patients"]
        news["copy"]["patients"] = [each for each in known if each["brief"]["tag"] in tags]
        asked.append({"news": news, "acts": phone.acts})
        current = (phone.news["state"]["loading"] or {}).get("current") or {}
        patients = filter(None, map(desk.patient, tags))
        where = sorted(_shown(asdict(patient_brief(desk.incident, each))) for each in patients)
        truths.append((where, current.get("unit")))
    node = [program("node", "nodejs"), "--input-type=module", "--eval", _FORECAST]
    told = subprocess.check_output(node, input=json.dumps(asked), text=True, cwd=ROOT)
    wrong = [
        ([act["words"] for act in ask["acts"]], foreseen, truth)
        for ask, forecast, truth in zip(asked, json.loads(told), truths, strict=True)
        for where in [sorted(map(_shown, forecast["patients"]))]
        if (foreseen := (where, forecast["unit"])) != truth
    ]
    assert wrong == [], json.dumps(wrong)
