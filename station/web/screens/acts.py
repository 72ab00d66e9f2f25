"""What a page can ask of its checkpoint."""

from typing import Annotated, Literal, assert_never

from pydantic import Field

from station.checkpoint import buttons
from station.checkpoint.checkpoint import Checkpoint
from station.checkpoint.feedback import Feedback
from station.incident.cards import checked_code
from station.incident.events.agency import UnitKind
from station.incident.events.base import Role
from station.incident.events.command import Capacity
from station.incident.tags import checked_tag
from station.web.places import acts as at_places
from station.web.screens.changes import Code, Form, Key, PatientChange, TagText
from station.web.screens.scans import ScanAct, take_scan

_Places = Annotated[int, Field(ge=0, le=100_000)]


class TypeAct(Form):
    """A typed number or, unless `whole`, its last digits."""

    do: Literal["type"]
    text: TagText
    whole: bool = False


class TemporaryIdAct(Form):
    do: Literal["temporary_id"]


class UndoAct(Form):
    do: Literal["undo"]
    key: Key = Field(description="From the state's `undo`.")


class EditAct(Form):
    do: Literal["edit"]
    incident: Key
    tag: TagText
    change: PatientChange
    aside: bool = Field(False, description="Leave the last scan on the screen.")


class IncidentAct(Form):
    do: Literal["incident"]
    incident: Key


class UnitAct(Form):
    do: Literal["unit"]
    unit: Code
    kind: UnitKind | None = None


class DestinationAct(Form):
    do: Literal["route", "divert"]
    unit: Code
    hospital: Code


class DepartAct(Form):
    do: Literal["depart"]
    unit: Code


class UnloadAct(Form):
    do: Literal["unload"]
    tag: TagText


class WristbandsAct(Form):
    do: Literal["wristbands"]
    on: bool
    incident: Key | None = None
    tag: TagText | None = None


class BelongingsAct(Form):
    """While on, a number means the patient's bag. It ends by itself after two idle minutes."""

    do: Literal["belongings"]
    on: bool


class JoinAct(Form):
    """As a warning offers it: `tag` is another spelling of the patient `into`."""

    do: Literal["join"]
    tag: TagText
    into: TagText


class CapacityForm(Form):
    """Totals, counting those already sent. Null means unknown."""

    trauma_alerts: _Places | None = None
    red: _Places | None = None
    yellow: _Places | None = None
    green: _Places | None = None
    divert: bool | None = None


class CapacityAct(Form):
    do: Literal["capacity"]
    capacity: CapacityForm


ReadAct = ScanAct | TypeAct | TemporaryIdAct
_LoadingAct = UnitAct | DestinationAct | DepartAct | UnloadAct
_ModeAct = WristbandsAct | BelongingsAct
_TouchAct = UndoAct | EditAct | JoinAct | IncidentAct | _ModeAct | CapacityAct
Act = ReadAct | _LoadingAct | _TouchAct | at_places.PlaceAct


def perform(checkpoint: Checkpoint, act: Act, who: str | None) -> Feedback:
    if isinstance(act, at_places.PlaceAct):
        return at_places.perform(checkpoint, act, who)
    match act:
        case ScanAct():
            return take_scan(checkpoint, act, who)
        case TypeAct():
            return checkpoint.typed(act.text, who, whole=act.whole)
        case TemporaryIdAct():
            return checkpoint.issue_temporary_id(who)
        case UndoAct():
            return buttons.undo(checkpoint, act.key, who)
        case EditAct():
            edit = act.change.as_edit(checkpoint.node.now())
            return buttons.edit(checkpoint, act.incident, act.tag, edit, who)
        case IncidentAct():
            return buttons.choose_incident(checkpoint, act.incident)
        case WristbandsAct():
            switch = buttons.begin_wristbands if act.on else buttons.end_wristbands
            return switch(checkpoint, act.incident, act.tag)
        case BelongingsAct():
            checkpoint.arrivals.reading_wristbands = False
            return checkpoint.belongings.switch(act.on)
        case JoinAct():
            return checkpoint.follow_up.join(checked_tag(act.tag), checked_tag(act.into), who)
        case CapacityAct():
            given, cleared = act.capacity.given_and_cleared()
            return buttons.state_capacity(checkpoint, Capacity(**given), cleared, who)
        case UnloadAct() if checkpoint.post.hospital is None:
            return checkpoint.loading.unload(checked_tag(act.tag), who)
    return _at_loading(checkpoint, act, who)


def _at_loading(checkpoint: Checkpoint, act: _LoadingAct, who: str | None) -> Feedback:
    buttons.require(checkpoint, Role.LOADING)
    loading = checkpoint.loading
    match act:
        case UnitAct():
            return checkpoint.select_unit(checked_code(act.unit), who, act.kind)
        case DestinationAct():
            send = loading.route if act.do == "route" else loading.divert
            return send(checked_code(act.unit), checked_code(act.hospital), who)
        case DepartAct():
            return loading.depart(checked_code(act.unit), who)
        case UnloadAct():
            return loading.unload(checked_tag(act.tag), who)
    assert_never(act)
