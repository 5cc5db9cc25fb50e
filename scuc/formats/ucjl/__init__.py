"""The JSON format of UnitCommitment.jl, versions 0.2 to 0.5."""

from scuc.formats.ucjl.document import Document, build_case

__all__ = ["Document", "build_case"]
