"""The errors that users see."""


class CutwiseError(Exception):
    """Base of every error that cutwise raises on purpose."""


class InputError(CutwiseError, ValueError):
    """Bad input or usage. Reads `source: place: cause. Fix.`; empty parts are left out."""

    def __init__(self, cause: str, *, source: str = "", place: str = "", fix: str = "") -> None:
        self.cause, self.source, self.place, self.fix = cause, source, place, fix
        where = "".join(f"{part}: " for part in (source, place) if part)
        super().__init__(f"{where}{cause}. {fix}" if fix else f"{where}{cause}")


class NoScheduleError(CutwiseError):
    """The solve ended before it had a schedule that was dispatched in every scenario."""
