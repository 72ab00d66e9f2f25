"""Who, besides the patients, is not accounted for when an incident is closed."""

from station.actions.missing.looking import roll_of
from station.incident.operations.teams import accountability_of
from station.incident.reunification.roll_call import roll_call
from station.incident.wording import counted
from station.journal.node import Node


def others_unaccounted(node: Node, key: str) -> list[str]:
    """In words, and with no person's name."""
    with node.reading():
        incident = node.incident(key)
        if incident is None or incident.purged:
            return []
        teams, roll = accountability_of(incident).teams, roll_of(node, key)
    texts = [
        f"{team.name} lacks {counted(team.missing, 'responder')}." for team in teams if team.missing
    ]
    if at_work := [team.name for team in teams if team.at_work]:
        texts.append(f"Not stood down: {', '.join(at_work)}. Closing stops the PAR timer.")
    states = [each.state for each in roll_call(roll)]
    missing, possibly = states.count("not_found"), states.count("possibly_found")
    if missing or possibly:
        texts.append(f"On the lists: {missing} not yet found, {possibly} only possibly found.")
    return texts
