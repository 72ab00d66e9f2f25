"""What the kit has learnt of removals on boards, in words."""

import shlex
from typing import TYPE_CHECKING

from station.incident.patients.summary import utc_of

if TYPE_CHECKING:
    from station.kit.folder import Kit


def tell_of_removals(kit: "Kit") -> None:
    """Each time, until the office has decided."""
    for record in kit.directory.records():
        if not record.revoked and (removal := kit.directory.removal_of(record.name)):
            by = "".join(c if c.isprintable() else " " for c in removal.by)
            day, name = "about " * removal.approximate + utc_of(removal.at)[:10], record.name
            print(
                f"{name} is shut out: {by} removed them on the board ({day}). Make it final with "
                f"'tagtrail revoke {shlex.quote(name)}', or end it with "
                f"'tagtrail kit let-back {shlex.quote(name)}'."
            )
