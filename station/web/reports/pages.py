"""The frame that the pages of reports and replay share."""

from datetime import datetime

from fastapi import HTTPException
from fastapi.responses import HTMLResponse

from station.incident.incident import Incident
from station.incident.reports.building import forms_in_use
from station.incident.reports.names import FORMS
from station.journal.reporting import machine_zone, partial_at
from station.web.board.overview import incident_list
from station.web.http.access import Permission, Visitor
from station.web.http.pages import page
from station.web.services import Services


def incident_page(
    name: str, services: Services, visitor: Visitor, key: str | None, **values: object
) -> HTMLResponse:
    """With no `key`, of the incident that the board would show."""
    node = services.node
    with node.guarded():
        known = [node.picture.incidents[each.id] for each in incident_list(services)]
        shown = node.picture.incident(key) if key else next(iter(known), None)
        if key and shown is None:
            raise HTTPException(404, "there is no such incident; choose one on the board")
        choices = {each.id: _described(each) for each in known}
        station = partial_at(node)
        forms = forms_in_use(node.picture, shown) if shown else FORMS
    tabs = {"board": "Board", "reports": "Reports"}
    return page(
        f"reports/{name}.html",
        view=name,
        tabs=tabs | {"replay": "Replay"} if visitor.may(Permission.REPORTS) else tabs,
        incident=shown,
        choices=choices,
        partial_at=station,
        visitor=visitor,
        forms=forms,
        **values,
    )


def _described(incident: Incident) -> str:
    opened, zone = incident.opened_at, incident.zone(machine_zone())
    parts = (
        incident.title,
        opened
        and not opened.approximate
        and f"{datetime.fromtimestamp(opened.ms / 1000, zone):%F %R}",
        incident.drill and "drill",
        "open" if incident.is_open else "closed",
    )
    return " · ".join(each for each in parts if isinstance(each, str))
