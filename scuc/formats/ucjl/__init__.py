"""The JSON format of UnitCommitment.jl, versions 0.2 to 0.5."""

from scuc.formats.ucjl.document import Document, build_case
from scuc.formats.ucjl.keys import IGNORABLE

__all__ = ["IGNORABLE", "Document", "build_case"]
