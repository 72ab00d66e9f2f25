"""The one exception that is meant for a person to read."""


class RefusedError(Exception):
    """Input that cannot be used. The message is one line that names the cause and the cure."""
