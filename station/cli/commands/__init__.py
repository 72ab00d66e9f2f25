"""One module per command or group, each with a Typer `app`.

All are imported at every start, so each imports its heavy parts inside the command.
"""
