"""Numbers as people type them."""

import re
import unicodedata

_SIMPLE = re.compile(r"-?\d+(?:\.\d+)?", re.ASCII)
_NUMBER = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+))(?:[eE]([+-]?\d{1,9}))?\s*(%?)", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '_])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?", re.ASCII)
_ACCOUNTANTS_MINUS = re.compile(r"\(([\d.,][^()]*)\)|([\d.,].*)-", re.ASCII)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)


def plain(cell: str) -> str:
    """Without typographic spaces, digits, minus signs and apostrophes."""
    if cell.isascii():
        return cell
    return unicodedata.normalize("NFKC", cell).replace("\u2212", "-").replace("\u2019", "'")


def signed(cell: str) -> str:
    """Plain, and with (4.5) or 4.5- spelled -4.5."""
    text = plain(cell)
    match = text.endswith((")", "-")) and _ACCOUNTANTS_MINUS.fullmatch(text)
    return f"-{match[1] or match[2]}" if match else text


def reads_either_way(cell: str) -> bool:
    """As 1,234 does, whose comma may mark decimals or separate thousands."""
    return bool(_EITHER_WAY.fullmatch(signed(cell)))


def parse_number(cell: str) -> tuple[float, str] | None:
    """The value, and the decimal mark that the cell implies, if any. A lone mark is decimal."""
    if _SIMPLE.fullmatch(cell):
        return float(cell), "." if "." in cell else ""
    text, mark = signed(cell), ""
    match = _NUMBER.fullmatch(text)
    if not match and (grouped := _GROUPED.fullmatch(text)):
        match = _NUMBER.fullmatch(text.replace(grouped[1], ""))
        mark = {",": ".", ".": ","}.get(grouped[1], "")
    if not match:
        return None
    digits, exponent, percent = match.groups()
    mark = "," if "," in digits else "." if "." in digits else mark
    # Moving the exponent makes 95.1% the very number that 0.951 is, which dividing does not.
    return float(f"{digits.replace(',', '.')}e{int(exponent or 0) - 2 * len(percent)}"), mark
