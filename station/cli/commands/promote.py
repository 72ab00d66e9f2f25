import time
from typing import Annotated

import typer

from station.cli.options import Data
from station.incident.errors import RefusedError

app = typer.Typer()

_PATIENCE_S = 60
_ASK_EVERY_S = 0.1


@app.command()
def promote(
    data: Data,
    undo: Annotated[bool, typer.Option("--undo", help="Make it a plain station again.")] = False,
) -> None:
    """Make a standby station the collector. It goes on scanning.

    Example: tagtrail promote --data entrance
    """
    from station.collector.promotion import Promotion
    from station.journal.folder import in_use
    from station.journal.node import Node
    from station.journal.projection import keep_open

    with Node.for_command(data, keep=keep_open) as node:
        promotion, name = Promotion(node), node.station
        if undo:
            promotion.withdraw()
        else:
            promotion.ask()
        becomes = "a plain station" if undo else "the collector"
        deadline = time.monotonic() + _PATIENCE_S
        while in_use(data):
            if refusal := promotion.refusal:
                raise RefusedError(f"{name} did not take over: {refusal}")
            if promotion.in_effect is not undo:
                print(f"{name} is now {becomes}.")
                return
            if time.monotonic() > deadline:
                raise RefusedError(f"{name} does not answer; restart it, and it will be {becomes}")
            time.sleep(_ASK_EVERY_S)
    print(f"{name} is not running. It will be {becomes} when it starts.")
