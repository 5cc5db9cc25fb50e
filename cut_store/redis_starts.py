"""Warm starts in Redis: for each job a string with its start, and a short one with its note."""

from cut_store.backend import StartNote
from cut_store.redis_servers import RedisServers

FORMAT_VERSION = 1
_CONTENT, _NOTE = (f"cutwise:v{FORMAT_VERSION}:{part}:" for part in ("start", "start-note"))


class RedisStarts:
    _servers: RedisServers

    def put_start(self, job: str, content: bytes, note: StartNote, lifetime_s: float) -> None:
        with self._servers.reaching():
            keys = self._servers.keys((_CONTENT, _NOTE), job)
            with self._servers.holding(keys[0], len(content)).pipeline() as transaction:
                for key, value in zip(keys, (content, " ".join(map(str, note))), strict=True):
                    transaction.set(key, value, px=round(1000 * lifetime_s))
                transaction.execute()

    def read_start(self, job: str) -> tuple[bytes, StartNote] | None:
        with self._servers.reaching():
            content_key, note_key = self._servers.keys((_CONTENT, _NOTE), job)
            with self._servers.holding(content_key).pipeline() as transaction:
                content, note = transaction.get(content_key).get(note_key).execute()
        return (content, _note(note)) if content and note else None

    def start_notes(self) -> dict[str, StartNote]:
        notes = {}
        with self._servers.reaching():
            for server in self._servers.primaries():
                keys = list(server.scan_iter(f"{_NOTE}*", count=1000))
                with server.pipeline(transaction=False) as questions:
                    for key in keys:
                        questions.get(key)
                    for key, text in zip(keys, questions.execute(), strict=True):
                        if text:
                            notes[self._servers.job_of(key, _NOTE)] = _note(text)
        return notes

    def delete_start(self, job: str) -> None:
        with self._servers.reaching():
            keys = self._servers.keys((_CONTENT, _NOTE), job)
            self._servers.holding(keys[0]).delete(*keys)


def _note(text: bytes) -> StartNote:
    try:
        return StartNote(*map(int, text.split()))
    except (TypeError, ValueError):
        return StartNote(0, 0, -1)  # the oldest, and no start has this checksum
