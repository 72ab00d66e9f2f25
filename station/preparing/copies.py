"""Files that have left the kit, and whether a later change has made them stale."""

import hashlib
from collections.abc import Mapping

import msgspec

from station.kit.folder import Kit
from station.preparing.settings import keep, read_kept

_FILE = "saved.json"
# What a file was made from, under the words that a person is told when it has changed.
Sources = Mapping[str, object]


class Copies:
    def __init__(self, kit: Kit) -> None:
        self._kit = kit
        self._saved = read_kept(kit, _FILE, dict[str, dict[str, str]])

    def note(self, file: str, sources: Sources) -> None:
        """Within `Kit.changing`."""
        self._saved[file] = {words: _digest(source) for words, source in sources.items()}
        keep(self._kit, _FILE, self._saved)

    def note_unsaved(self, file: str) -> None:
        self.note(file, {})

    def has_never_left(self, file: str) -> bool:
        """Of an older kit's machines that is not known."""
        return self._saved.get(file) == {}

    def changed_since(self, file: str, sources: Sources) -> list[str] | None:
        """None if it was never saved."""
        if not (then := self._saved.get(file)):
            return None
        return [words for words, source in sources.items() if then.get(words) != _digest(source)]


def _digest(source: object) -> str:
    return hashlib.sha256(msgspec.json.encode(source, order="deterministic")).hexdigest()[:32]
