"""The folder of CSV tables in which RTS-GMLC is published, read for one day."""

from scuc.formats.rts_gmlc.day import read_rts_gmlc
from scuc.formats.rts_gmlc.folder import is_rts_gmlc

__all__ = ["is_rts_gmlc", "read_rts_gmlc"]
