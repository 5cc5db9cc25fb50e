"""Readers: files in, a validated `Case` out."""

from scuc.formats.reader import read_case

__all__ = ["read_case"]
