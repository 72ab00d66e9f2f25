"""Records that are edited one field at a time."""

from typing import Any, TypeVar

from msgspec import structs

from station.incident.events.base import Record

_R = TypeVar("_R", bound=Record)


def given_fields(record: Record) -> dict[str, Any]:
    return {name: value for name, value in structs.asdict(record).items() if value is not None}


def edited(record: _R, edit: _R, cleared: tuple[str, ...] = ()) -> _R:
    blanks = {name: None for name in cleared if name in record.__struct_fields__}
    return structs.replace(record, **(blanks | given_fields(edit)))
