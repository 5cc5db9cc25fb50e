"""Cuts held in Redis, in a Redis Cluster, or in a server that speaks their protocol."""

import logging
import math
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress

import redis

from cut_store.backend import BackendDown
from cut_store.redis_servers import RedisServers
from cut_store.redis_starts import RedisStarts

FORMAT_VERSION = 1
# The job's id comes last, so that no id can spell another job's key.
_PARTS = tuple(f"cutwise:v{FORMAT_VERSION}:{part}:" for part in ("cuts", "sizes", "prices"))
_TRIAL_JOB = ""  # which no real one can be
_TRIAL_SECONDS, _REFUSAL_SECONDS = 2.0, 5.0

logger = logging.getLogger(__name__)


class RedisBackend(RedisStarts):
    """A job has a hash of its cuts, a hash of their sizes, and a string with its price points."""

    def __init__(self, url: str, password: str | None = None) -> None:
        self._servers = RedisServers(url, password)
        self._note, self._tried_at = "", -math.inf
        # A nearly full server takes a trial, yet refuses real cuts.
        self._refusal: tuple[float, str] | None = None

    def update(
        self,
        job: str,
        added: Mapping[int, bytes],
        dropped: Sequence[int],
        prices: bytes | None,
        lifetime_s: float,
    ) -> None:
        sizes = {number: len(cut) for number, cut in added.items()}
        with self._servers.reaching():
            cuts_key, sizes_key, prices_key = keys = self._keys(job)
            server = self._servers.holding(cuts_key, sum(sizes.values()) + len(prices or b""))
            with server.pipeline() as transaction:
                for key, values in ((cuts_key, added), (sizes_key, sizes)):
                    if values:
                        transaction.hset(key, mapping=values)
                    if dropped:
                        transaction.hdel(key, *dropped)
                if prices is not None:
                    transaction.set(prices_key, prices)
                for key in keys:
                    transaction.pexpire(key, round(1000 * lifetime_s))
                try:
                    transaction.execute()
                except redis.ResponseError as error:
                    if job != _TRIAL_JOB:
                        self._refusal = time.monotonic(), self._servers.explain(error)
                    raise

    def read(self, job: str) -> tuple[dict[int, bytes], bytes | None]:
        with self._servers.reaching():
            cuts_key, _, prices_key = self._keys(job)
            with self._servers.holding(cuts_key).pipeline() as transaction:
                cuts, prices = transaction.hgetall(cuts_key).get(prices_key).execute()
            return {int(number): cut for number, cut in cuts.items()}, prices

    def sizes(self, job: str) -> list[int]:
        """Empty if the server has evicted one hash of the two, so that all are sent again."""
        with self._servers.reaching():
            cuts_key, sizes_key, _ = self._keys(job)
            with self._servers.holding(cuts_key).pipeline(transaction=False) as questions:
                sizes, count = questions.hvals(sizes_key).hlen(cuts_key).execute(False)
            if isinstance(sizes, Exception):
                raise sizes
            is_whole = count == len(sizes) or isinstance(count, Exception)  # an ACL may lack HLEN
            return [int(size) for size in sizes] if is_whole else []

    def jobs(self) -> list[str]:
        with self._servers.reaching():
            prefix = _PARTS[1]
            names = {
                self._servers.job_of(key, prefix)
                for server in self._servers.primaries()
                for key in server.scan_iter(f"{prefix}*", count=1000)
            }
            return list(names)

    def delete(self, job: str) -> None:
        with self._servers.reaching():
            keys = self._keys(job)
            self._servers.holding(keys[0]).delete(*keys)

    def is_up(self) -> bool:
        try:
            self.ping()
            if self._refusal and time.monotonic() - self._refusal[0] < _REFUSAL_SECONDS:
                raise BackendDown(self._refusal[1])
            if time.monotonic() - self._tried_at > _TRIAL_SECONDS:
                self._set_note("Redis may lose cuts", self._try_out())
                self._tried_at = time.monotonic()
        except BackendDown as error:
            self._tried_at = -math.inf
            self._set_note("Redis cannot be used", str(error))
            return False
        return True

    def note(self) -> str:
        return self._note

    def ping(self) -> None:
        with self._servers.reaching():
            for server in self._servers.primaries():
                server.ping()

    def _keys(self, job: str) -> list[str]:
        return self._servers.keys(_PARTS, job)

    def _try_out(self) -> str:
        """Do all that a job does, as a server that answers may still refuse. Returns a warning."""
        self.update(_TRIAL_JOB, {0: b""}, [0], b"", _TRIAL_SECONDS)
        self.read(_TRIAL_JOB)
        self.sizes(_TRIAL_JOB)
        self.delete(_TRIAL_JOB)
        with self._servers.reaching(), suppress(redis.ResponseError):  # INFO may be forbidden
            for server in self._servers.primaries():
                memory = server.info("memory")
                policy = memory.get("maxmemory_policy", "noeviction")
                if memory.get("maxmemory") and policy != "noeviction":
                    return (
                        f"Redis evicts keys when it is full (maxmemory-policy {policy}), so a "
                        "resumed job may have to find its cuts again. Set noeviction to keep them."
                    )
        return ""

    def _set_note(self, message: str, note: str) -> None:
        if note and note != self._note:
            logger.warning(message, extra={"reason": note})
        elif self._note and not note:
            logger.info("Redis works")
        self._note = note
