"""Whoever was told of an incident is told of its end."""

from station.incident.alerts.calling import lines_naming
from station.incident.alerts.standing import standings_of
from station.incident.command import levels, records
from station.incident.command.plan import END_NOTICES, NOTIFICATIONS
from station.incident.outlook import Outlook


def end_notices(outlook: Outlook) -> dict[str, records.Signed | None]:
    """Each notification that was ticked, and who has told them since the last closing.

    Closing itself stands down those who got an alert, and they have exceptions of their own.
    """
    incident, hospitals = outlook.incident, outlook.picture.hospitals
    if incident.closed_at is None:
        return {}
    told, alerted = list(records.ticks(incident, NOTIFICATIONS)), set[str]()
    for name, standing in standings_of(outlook.picture, incident).items():
        if not standing.is_hospital:
            alerted.update(lines_naming(told, name))
        elif name in hospitals:
            alerted.add(levels.duty_to_tell(hospitals[name]))
    done = records.ticks(incident, END_NOTICES, since=incident.closed_at)
    return {duty: done.get(duty) for duty in told if duty not in alerted}
