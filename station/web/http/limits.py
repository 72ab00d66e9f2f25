"""How much, and how fast, the web server takes. docs/it/security.md lists the same figures."""

import math

from fastapi import HTTPException

from station.sync.allowance import Allowance

MAX_JSON_BYTES = 1_000_000
# Above what any route's own check of a file allows, since that can explain itself better.
MAX_UPLOAD_BYTES = 16_000_000
MAX_ADDRESS_BYTES = 8192
# From one who is signed in, or from all the others at one address: a second, and at a burst.
# A board makes a few a second.
REQUEST_RATE = 500, 3000
MAX_CONNECTIONS = 800
# 200 phones may be behind one router.
MAX_CONNECTIONS_PER_ADDRESS = 600
# Beyond this part of either, idle connections make way. A page that loads leaves five behind.
CROWDED = 0.6
# For the TLS handshake, and for each part of a request.
PATIENCE_S = 20

_MAX_TRACKED = 10_000


class Limiter:
    """An allowance for each address or name."""

    def __init__(self, per_second: float, burst: int) -> None:
        self._rate = per_second, burst
        self._allowances: dict[str, Allowance] = {}

    def of(self, key: str) -> Allowance:
        allowance = self._allowances.pop(key, None) or Allowance(*self._rate)
        if len(self._allowances) >= _MAX_TRACKED:
            del self._allowances[next(iter(self._allowances))]
        self._allowances[key] = allowance
        return allowance


def too_many(what: str, wait_s: float) -> HTTPException:
    seconds = math.ceil(wait_s)
    return HTTPException(429, f"{what}; wait {seconds} s", {"Retry-After": str(seconds)})
