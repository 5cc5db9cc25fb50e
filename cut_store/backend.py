"""What the cut store needs from its storage."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol


class BackendDown(Exception):
    """The storage cannot be used just now."""


class StartNote(NamedTuple):
    """What is known of a warm start without reading it."""

    put_unix_ns: int
    size: int
    checksum: int


class Backend(Protocol):
    """Holds serialised cuts, by id, price points and a warm start for each job."""

    def update(
        self,
        job: str,
        added: Mapping[int, bytes],
        dropped: Sequence[int],
        prices: bytes | None,
        lifetime_s: float,
    ) -> None:
        """All or nothing. The job is forgotten after `lifetime_s` without another update."""

    def read(self, job: str) -> tuple[dict[int, bytes], bytes | None]: ...

    def sizes(self, job: str) -> list[int]:
        """Of the job's cuts, in bytes."""

    def jobs(self) -> list[str]:
        """Those that have cuts."""

    def delete(self, job: str) -> None:
        """Its cuts and price points."""

    def put_start(self, job: str, content: bytes, note: StartNote, lifetime_s: float) -> None: ...

    def read_start(self, job: str) -> tuple[bytes, StartNote] | None: ...

    def start_notes(self) -> dict[str, StartNote]:
        """By job."""

    def delete_start(self, job: str) -> None: ...

    def is_up(self) -> bool:
        """Whether it can store cuts."""

    def note(self) -> str:
        """Why it was not up when last asked, or else any warning."""
