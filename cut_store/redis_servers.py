"""The Redis server that holds a job: the one in the URL, or a node of its cluster."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import redis
from redis.backoff import ConstantBackoff
from redis.retry import Retry

from cut_store.backend import BackendDown
from cut_store.redis_url import read_url
from scuc.system.rpc.timing import seconds_to_send

_ANSWER_SECONDS, _CONNECT_SECONDS = 10, 3
# A cluster keeps keys together if they have the same text in braces.
_TAG_START, _TAG_END = "{job:", "}"
_FIXES = {
    "maxmemory": "It is full: raise its maxmemory, or lower --cut-ttl or --max-starts-mb.",
    "read only|READONLY": "It is a replica: give the primary's address.",
    r"^(MOVED )?\d+ \S*:\d+$": "It is a cluster: allow its user CLUSTER SLOTS and COMMAND.",
    "SELECT is not allowed": "A cluster has only database 0: end the URL with /0.",
    "permission": "Allow its user to read and write the keys cutwise:*.",
    "password|uthenticat": "Check the URL's user and password, or CUTWISE_REDIS_PASSWORD.",
    "CERTIFICATE_VERIFY": "Use the certificate's host name, and add ?ssl_ca_certs=FILE to the URL.",
    "SSL|reset by peer|closed by server|Timeout": "Check whether it uses TLS: rediss:// does.",
}


class RedisServers:
    def __init__(self, url: str, password: str | None) -> None:
        self._settings: dict[str, Any] = {
            "password": password,
            "protocol": 2,  # servers before Redis 6 know no other
            "socket_timeout": _ANSWER_SECONDS,
            "socket_connect_timeout": _CONNECT_SECONDS,
            "retry": Retry(ConstantBackoff(0.05), 1),
            **read_url(url),
        }
        self._clients: dict[tuple[Any, ...], Any] = {}
        self.is_cluster = self._is_known = False
        self._cluster: Any = None

    def holding(self, key: str, size: int = 0) -> Any:
        """A client whose timeout allows for sending `size` bytes."""
        return self._client(self._cluster and self._cluster.get_node_from_key(key), size)

    def keys(self, prefixes: Iterable[str], job: str) -> list[str]:
        name = _TAG_START + job + _TAG_END if self.is_cluster else job
        return [prefix + name for prefix in prefixes]

    def job_of(self, key: bytes, prefix: str) -> str:
        name = key.decode().removeprefix(prefix)
        return name.removeprefix(_TAG_START).removesuffix(_TAG_END) if self.is_cluster else name

    def primaries(self) -> list[Any]:
        nodes = self._cluster.get_primaries() if self._cluster else [None]
        return [self._client(node) for node in nodes]

    @contextmanager
    def reaching(self) -> Iterator[None]:
        """All use of the servers belongs in here."""
        try:
            if not self._is_known:
                self.is_cluster = self._has_slots()
                self._cluster = self._map_slots() if self.is_cluster else None
                self._is_known = True
            yield
        except Exception as error:  # the URL's options and a server's replies can cause any
            self._is_known = False  # a cluster's slots may have moved
            raise BackendDown(self.explain(error)) from None

    def _has_slots(self) -> bool:
        try:
            # An ACL may forbid asking, but only a cluster minds keys of two slots.
            self._client(None).delete("cutwise:v1:cuts:", "cutwise:v1:sizes:")
        except redis.exceptions.ClusterDownError:
            raise
        except redis.ResponseError as error:
            return isinstance(error, redis.exceptions.ClusterCrossSlotError)
        return False

    def _map_slots(self) -> Any:
        """None if the server will not tell, as when it is a proxy that routes keys itself."""
        settings = {k: v for k, v in self._settings.items() if k not in ("db", "retry")}
        uses_tls = settings.pop("connection_class") is redis.SSLConnection
        address: dict[str, Any] = {"host": "localhost", "port": 6379, "ssl": uses_tls}
        try:
            cluster: Any = redis.RedisCluster(**(address | settings))
        except (redis.exceptions.RedisClusterException, redis.ResponseError):
            return None
        cluster.close()  # only its map is used
        return cluster

    def _client(self, node: Any, size: int = 0) -> Any:
        # Doubling keeps the clients few.
        factor = 2 ** round(math.log2(1 + seconds_to_send(size) / _ANSWER_SECONDS))
        if (key := (node and node.name, factor)) not in self._clients:
            settings = self._settings | ({"host": node.host, "port": node.port} if node else {})
            settings["socket_timeout"] *= factor
            self._clients[key] = redis.Redis(connection_pool=redis.ConnectionPool(**settings))
        return self._clients[key]

    def explain(self, error: Exception) -> str:
        # A pipeline's error starts with the command, cuts and all.
        reason = str(error).rpartition("of pipeline caused error: ")[2].rstrip(".")
        if password := self._settings["password"]:
            reason = re.sub(rf"(?<!\w){re.escape(password)}(?!\w)", "***", reason)
        fix = next((fix for sign, fix in _FIXES.items() if re.search(sign, reason)), "")
        return f"Redis: {reason}. {fix}".strip()
