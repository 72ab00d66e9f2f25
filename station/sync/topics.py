"""Every MQTT topic."""

_ROOT = "tagtrail/v1"

COLLECTOR_STATUS = f"{_ROOT}/collector"
ALL_UP = f"{_ROOT}/up/+"
ALL_STATUS = f"{_ROOT}/status/+"


def up(station: str) -> str:
    return f"{_ROOT}/up/{station}"


def down(station: str) -> str:
    return f"{_ROOT}/down/{station}"


def status(station: str) -> str:
    return f"{_ROOT}/status/{station}"


def station_of(topic: str) -> str:
    return topic.rpartition("/")[2]
