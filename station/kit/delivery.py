"""Getting the kit's word to a station or collector, from where it spreads with the feed."""

import http.client
import ssl
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import urlsplit

import msgspec

from station.incident.errors import RefusedError
from station.incident.events.access import ACCESS, AccessStated, Signed
from station.incident.transport.hospital_codes import names_of
from station.journal.node import Node
from station.journal.projection import keep_open
from station.kit import tls
from station.kit.door import settle_doubt
from station.kit.folder import Kit
from station.kit.records import prove
from station.sync.identities import identity_in, machine_in

RECORDS_ROUTE = "/api/v1/access/records"
RECORDS_PER_REQUEST = 100
_TIMEOUT_S = 10


class _Taken(msgspec.Struct):
    hospitals: dict[str, str] = {}
    challenge: str = ""
    removals: list[Signed] = []
    records: list[Signed] = []


def belongs_to_a_kit(folder: Path) -> bool:
    with Node.for_command(folder, keep=lambda *_: False) as node:
        return bool(node.picture.histories.recorded(*ACCESS))


def deliver_to_folder(kit: Kit, folder: Path) -> dict[str, str]:
    """Returns the names of the hospitals that are listed there, by code.

    The kit learns of the removals and later records that the folder holds.
    """
    with Node.for_command(folder, keep=keep_open) as node:
        bodies = [event.body for event in node.picture.histories.recorded(*ACCESS)]
        held = {body.record for body in bodies if isinstance(body, AccessStated)}
        if held and not any(map(kit.directory.is_genuine, held)):
            raise RefusedError(f"{folder} belongs to another kit; check --kit and --data")
        kit.learn(held)
        if new := [AccessStated(each) for each in kit.directory.everything() if each not in held]:
            node.record(*new)
        settle_doubt(node)
        return names_of(node.picture.hospitals)


def deliver_to_collector(kit: Kit, url: str) -> dict[str, str]:
    """Likewise. An older collector names none."""
    connection, hospitals = _connection(kit, url), dict[str, str]()
    try:
        connection.connect()
        assert isinstance(connection.sock, ssl.SSLSocket)
        name = machine_in(identity_in(connection.sock.getpeercert()))
        if (record := kit.directory.named(name)) and record.revoked:
            raise RefusedError(f"{url} is {name}, which is revoked; give --to another collector")
        if kit.directory.removal_of(name):
            raise RefusedError(f"{url} is {name}, which is removed; give --to another collector")
        taken = _post_all(connection, url, kit.signed_records())
        hospitals = taken.hospitals
        if taken.challenge:
            proof = prove(taken.challenge, kit.authority.key)
            _post_all(connection, url, kit.directory.words(), proof=proof)
            known = _post(connection, url, [], proof=proof, last=True)
            kit.learn([*known.removals, *known.records])
    except ssl.SSLError as error:
        raise RefusedError(f"{url} is not a collector of this kit; check --to") from error
    except (OSError, http.client.HTTPException) as error:
        raise RefusedError(f"{url} does not answer ({error}); check --to") from error
    finally:
        connection.close()
    return hospitals


def _connection(kit: Kit, url: str) -> http.client.HTTPSConnection:
    try:
        parts = urlsplit(url)
        if parts.scheme == "https" and parts.hostname and parts.hostname.encode("idna"):
            context = tls.to_collector(kit.authority.text)
            return http.client.HTTPSConnection(
                parts.hostname, parts.port or 443, timeout=_TIMEOUT_S, context=context
            )
    except (ValueError, http.client.InvalidURL):
        pass
    raise RefusedError("--to is not understood; write the board's address, https://HOST:PORT")


def _post_all(
    connection: http.client.HTTPSConnection, url: str, records: Sequence[Signed], **more: object
) -> _Taken:
    taken = _Taken()
    for start in range(0, len(records), RECORDS_PER_REQUEST):
        taken = _post(connection, url, records[start : start + RECORDS_PER_REQUEST], **more)
    return taken


def _post(
    connection: http.client.HTTPSConnection, url: str, records: Sequence[Signed], **more: object
) -> _Taken:
    body = msgspec.json.encode({"records": records, **more})
    headers = {"Content-Type": "application/json", "Host": tls.COLLECTOR_NAME}
    connection.request("POST", RECORDS_ROUTE, body, headers)
    response = connection.getresponse()
    answer = response.read()
    if response.status != http.HTTPStatus.OK:
        raise RefusedError(f"{url} answered {response.status} {response.reason}; see its log")
    return msgspec.json.decode(answer, type=_Taken)
