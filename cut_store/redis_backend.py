"""Cuts held in Redis, or in a server that speaks its protocol."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import redis
from redis.backoff import ConstantBackoff
from redis.retry import Retry

from cut_store.backend import BackendDown
from scuc.errors import InputError

FORMAT_VERSION = 1
# The job's id comes last, so that no id can spell another job's key.
_CUTS, _SIZES, _PRICES = (
    f"cutwise:v{FORMAT_VERSION}:{part}:" for part in ("cuts", "sizes", "prices")
)


class RedisBackend:
    """A job has a hash of its cuts, a hash of their sizes, and a string with its price points."""

    def __init__(self, url: str, password: str | None = None) -> None:
        try:
            self._redis: Any = redis.Redis.from_url(
                url,
                password=password,
                protocol=2,  # servers before Redis 6 know no other
                socket_timeout=10,
                socket_connect_timeout=1,
                retry=Retry(ConstantBackoff(0.05), 1),
            )
        except ValueError:
            fix = "Give one such as redis://localhost:6379/0."
            raise InputError("this is not a Redis URL", place="redis", fix=fix) from None

    def update(
        self,
        job: str,
        added: Mapping[int, bytes],
        dropped: Sequence[int],
        prices: bytes | None,
        lifetime_s: float,
    ) -> None:
        with self._reaching() as server, server.pipeline() as transaction:
            sizes = {number: len(cut) for number, cut in added.items()}
            for part, values in ((_CUTS, added), (_SIZES, sizes)):
                if values:
                    transaction.hset(part + job, mapping=values)
                if dropped:
                    transaction.hdel(part + job, *dropped)
            if prices is not None:
                transaction.set(_PRICES + job, prices)
            for part in (_CUTS, _SIZES, _PRICES):
                transaction.pexpire(part + job, round(1000 * lifetime_s))
            transaction.execute()

    def read(self, job: str) -> tuple[dict[int, bytes], bytes | None]:
        with self._reaching() as server, server.pipeline() as transaction:
            cuts, prices = transaction.hgetall(_CUTS + job).get(_PRICES + job).execute()
        return {int(number): cut for number, cut in cuts.items()}, prices

    def sizes(self, job: str) -> list[int]:
        with self._reaching() as server:
            return [int(size) for size in server.hvals(_SIZES + job)]

    def jobs(self) -> list[str]:
        with self._reaching() as server:
            keys = set(server.scan_iter(f"{_SIZES}*", count=1000))
        return [key.decode().removeprefix(_SIZES) for key in keys]

    def delete(self, job: str) -> None:
        with self._reaching() as server:
            server.delete(_CUTS + job, _SIZES + job, _PRICES + job)

    def is_up(self) -> bool:
        try:
            self.ping()
        except BackendDown:
            return False
        return True

    def ping(self) -> None:
        with self._reaching() as server:
            server.ping()

    @contextmanager
    def _reaching(self) -> Iterator[Any]:
        try:
            yield self._redis
        except redis.RedisError as error:
            raise BackendDown(f"Redis: {error}") from error
