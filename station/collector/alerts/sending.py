"""One message through Apprise, which is large and so is imported at the first use.

Apprise's own words can quote a URL, a token or the server's answer. None of them is passed on.
"""

import logging
import re
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from station.incident.errors import RefusedError

if TYPE_CHECKING:
    from apprise import Apprise

_LONGEST_URL = 4000


class Failure(NamedTuple):
    reason: str
    # The service certainly got nothing, so trying often cannot repeat a message.
    outage: bool = False


_UNREACHABLE = Failure("the service cannot be reached", outage=True)
_CAUSES = (
    (r"CERTIFICATE_VERIFY_FAILED", Failure("its certificate is not trusted")),
    (r"\[SSL|STARTTLS", Failure("TLS failed")),
    (r"\(53[0458], |error=40[13]\b|AUTH extension", Failure("it refused the name or password")),
    (r"NewConnectionError|ConnectTimeout|NameResolution|ProxyError", _UNREACHABLE),
    (r"Errno (-\d|101|111|113)\]|Socket Exception: timed out", _UNREACHABLE),
    (r"timed out", Failure("the service did not answer")),
)
_STATUS = re.compile(r"error=([45]\d\d)\b|\(([45]\d\d), ")


def service_of(url: str) -> str:
    """Checks a URL, and names its service."""
    _keep_quiet()
    from apprise import LogCapture

    usable = len(url) <= _LONGEST_URL and url.isprintable()
    # It only warns of an address or number that it drops.
    with LogCapture(level=logging.WARNING) as warnings:  # type: ignore[no-untyped-call]
        notifier = _notifier(url) if usable else None
        dropped = bool(warnings.getvalue())
    if not notifier or dropped:
        raise RefusedError(
            "Apprise cannot use that URL, or an address in it; see docs/it/alert-channels.md"
        )
    service = notifier[0]
    # One that fails would have the message repeated to all the others.
    if len(notifier) > 1 or len(service) > 1:
        raise RefusedError("that URL names several receivers; add each with a URL of its own")
    return str(service.service_name)[:40]


def send(url: str, title: str, text: str) -> Failure | None:
    notifier = _notifier(url)
    if not notifier:
        return Failure("Apprise cannot use its URL")
    # Else the URL could have a failure reported as success.
    notifier[0].optional = False
    how = {"notify_type": "warning", "body_format": "text"}
    with notifier.notify(text, title, log_level=logging.DEBUG, **how) as result:  # type: ignore[arg-type]
        return None if result else _failure_in(" ".join(map(str, result.logs())))


def _failure_in(log: str) -> Failure:
    log = " ".join(re.findall(r"Socket Exception: .{0,600}|error=\d+", log))
    if known := next((failure for signs, failure in _CAUSES if re.search(signs, log)), None):
        return known
    if status := _STATUS.search(log):
        return Failure(f"the service answered {status[1] or status[2]}")
    return Failure("the service did not take it")


def _notifier(url: str) -> "Apprise":
    _keep_quiet()
    from apprise import Apprise, AppriseAsset

    # With these it starts no thread of its own. Its sockets have their own timeouts.
    asset = AppriseAsset(
        async_mode=False, service_timeout=0, app_id="TagTrail", app_desc="TagTrail"
    )
    notifier = Apprise(asset=asset)
    if service := Apprise.instantiate(url, asset=asset):
        notifier.add(service)
    return notifier


@cache
def _keep_quiet() -> None:
    for name in ("apprise", "urllib3"):
        logging.getLogger(name).propagate = False
        logging.getLogger(name).addHandler(logging.NullHandler())
    # Only its debugging lines tell an outage from a wrong password.
    logging.getLogger("apprise").setLevel(logging.DEBUG)
