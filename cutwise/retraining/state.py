"""What a trainer remembers across restarts."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from cutwise.training.archives import unknown_format

FORMAT_VERSION = 1


@dataclass
class State:
    seen_jobs: list[str] = field(default_factory=list)  # of those that the server still has
    new_days: list[str] = field(default_factory=list)  # the keys of those since the last round

    @classmethod
    def read(cls, path: Path) -> "State":
        """A damaged file costs only a second look at the jobs."""
        try:
            stored = json.loads(path.read_bytes())
            if (version := stored["format_version"]) == FORMAT_VERSION:
                return cls(list(map(str, stored["seen_jobs"])), list(map(str, stored["new_days"])))
        except (OSError, ValueError, LookupError, TypeError):
            return cls()
        raise unknown_format(path, version, FORMAT_VERSION)

    def write(self, path: Path) -> None:
        draft = path.with_suffix(".partial")
        draft.write_text(json.dumps({"format_version": FORMAT_VERSION, **asdict(self)}), "utf-8")
        draft.replace(path)
