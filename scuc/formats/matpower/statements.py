"""MATLAB text cut into statements, without its comments."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from scuc.errors import InputError

# Stands for a line break after "...": a blank to the syntax, a line to the messages.
CONTINUED = "\v"
# A quote straight after a value transposes it.
STRING = r"""(?<![\w)\]}.'])'(?:[^'\n]|'')*'|"(?:[^"\n]|"")*\""""

_COMMENT = re.compile(rf"{STRING}|(?P<comment>[%#]|\.\.\.)")
_PUNCTUATION = re.compile(rf"{STRING}|[\[\]{{}}();,\n]")
_BRACKET = re.compile(rf"{STRING}|[\[\]{{}}()]")
_CLOSING = {"[": "]", "{": "}", "(": ")"}


@dataclass(frozen=True)
class Statement:
    line: int
    text: str

    def __str__(self) -> str:
        words = " ".join(self.text[:200].split())
        return words if len(words) <= 70 else f"{words[:67]}..."


def line_breaks(code: str) -> int:
    return code.count("\n") + code.count(CONTINUED)


def statements(text: str, source: str) -> Iterator[Statement]:
    code = "".join(_code_lines(text)) + "\n"
    line, start, position = 1, 0, 0
    while mark := _PUNCTUATION.search(code, position):
        position = mark.end()
        if mark[0] in _CLOSING:
            position = _end_of_brackets(code, mark.start(), source)
        elif mark[0] in ";,\n":
            piece = code[start:position]
            if body := piece[:-1].strip():
                yield Statement(line + line_breaks(piece[: piece.index(body[0])]), body)
            line, start = line + line_breaks(piece), position


def _code_lines(text: str) -> Iterator[str]:
    open_blocks = 0
    continued = False
    for line in re.split(r"\r\n?|\n", text.replace(CONTINUED, " ").strip("\ufeff\x1a")):
        bare = line.strip()
        open_blocks += bare in ("%{", "#{")
        if open_blocks or bare.startswith(("%", "#")):
            open_blocks -= bool(open_blocks) and bare in ("%}", "#}")
            yield CONTINUED if continued else "\n"
            continue
        comment = next((each for each in _COMMENT.finditer(line) if each["comment"]), None)
        continued = comment is not None and comment[0] == "..."
        yield (line[: comment.start()] if comment else line) + (CONTINUED if continued else "\n")


def _end_of_brackets(code: str, start: int, source: str) -> int:
    awaited = []
    for mark in _BRACKET.finditer(code, start):
        if mark[0] in _CLOSING:
            awaited.append(_CLOSING[mark[0]])
        elif mark[0] in _CLOSING.values() and mark[0] != awaited.pop():
            break
        if not awaited:
            return mark.end()
    raise InputError(
        f"the {code[start]!r} is never closed",
        source=source,
        place=f"line {line_breaks(code[:start]) + 1}",
        fix=f"Add its {_CLOSING[code[start]]!r}, or copy the file again if it was cut short.",
    )
