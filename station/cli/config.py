"""Options from a TOML file: one table per command, keys spelled like the options."""

import tomllib
from pathlib import Path
from typing import Any

from station.incident.errors import RefusedError


def take_config_option(arguments: list[str]) -> tuple[list[str], Path | None]:
    """Pull `--config FILE` out from wherever it stands, so that every command accepts it."""
    for index, argument in enumerate(arguments):
        if argument.startswith("--config="):
            return arguments[:index] + arguments[index + 1 :], Path(argument.partition("=")[2])
        if argument == "--config":
            if index + 1 == len(arguments):
                raise RefusedError("--config needs a file; write --config FILE")
            return arguments[:index] + arguments[index + 2 :], Path(arguments[index + 1])
    return arguments, None


def defaults_from(path: Path, root_command: Any) -> dict[str, Any]:
    raw = path.read_bytes()
    encoding = "utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    try:
        table = tomllib.loads(raw.decode(encoding))
    except UnicodeDecodeError as error:
        raise RefusedError(f"{path} is not UTF-8 text; save it as UTF-8") from error
    except tomllib.TOMLDecodeError as error:
        raise RefusedError(f"{path} is not valid TOML: {error}; correct that line") from error
    return _defaults(table, root_command, path, ())


def _defaults(table: Any, command: Any, path: Path, names: tuple[str, ...]) -> dict[str, Any]:
    subcommands = getattr(command, "commands", {})
    options = {
        flag.removeprefix("--"): option
        for option in (() if subcommands else command.params)
        for flag in option.opts
        if flag.startswith("--")
    }
    defaults: dict[str, Any] = {}
    for key, value in table.items():
        if key in subcommands and isinstance(value, dict):
            defaults[key] = _defaults(value, subcommands[key], path, (*names, key))
        elif (option := options.get(key.replace("_", "-"))) and not isinstance(value, dict):
            defaults[option.name] = _as_typed(value, option, path, key)
        else:
            known = [f"[{'.'.join((*names, name))}]" for name in subcommands] or list(options)
            raise RefusedError(
                f"{path}: {'.'.join((*names, key))} is not known; use one of {', '.join(known)}"
            )
    return defaults


def _as_typed(value: Any, option: Any, path: Path, key: str) -> str | list[str]:
    """Values go in as text, so that they meet the same checks as on the command line."""
    if option.multiple:
        return [str(item) for item in (value if isinstance(value, list) else [value])]
    if isinstance(value, list):
        raise RefusedError(f"{path}: {key} takes one value, not a list; remove the brackets")
    return str(value)
