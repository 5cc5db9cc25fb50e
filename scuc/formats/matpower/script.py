"""The fields that a case file assigns. Code that could change them is refused."""

import re
from collections.abc import Collection
from typing import NoReturn

from scuc.errors import InputError
from scuc.formats.matpower.statements import STRING, Statement, statements

SAVE_AS_DATA = (
    "cutwise reads the file as data and never runs it: write the resulting numbers into the "
    "matrices, or have MATPOWER do so with savecase('plain.m', loadcase('this_file'))."
)

_FUNCTION = re.compile(r"function\b\s*(?:\[?\s*(\w+)\s*\]?\s*=)?")
_BUS_FIELD = re.compile(r"(\w+)\.bus\s*=")
_ASSIGNMENT = re.compile(r"(?<![=<>~!])=(?!=)")
_OPENS_BLOCK = re.compile(r"(if|for|parfor|while|switch|try)\b")
_INSIDE_BLOCK = re.compile(r"(else|elseif|case|otherwise|catch|break|continue)\b")
_CLOSES_BLOCK = re.compile(r"end(if|for|while|switch|function|_try_catch)?")
_HARMLESS = re.compile(r"(define_constants|clc|close|format|disp|fprintf|printf|warning)\b")
_RUNS_TEXT = re.compile(r"\b(eval|evalc|evalin|assignin)\s*\(")
_NEW_STRUCT = re.compile(r"struct(\s*\(\s*\))?|\[\s*\]")
_INDEX = re.compile(r"(?<=\w)\s*(\([^()]*\)|\{[^{}]*\})")


def read_fields(text: str, source: str, wanted: Collection[str]) -> dict[str, Statement]:
    """The statement that last gave each field its whole value. Only wanted ones are guarded."""
    body, struct = _main_function(list(statements(text, source)))
    fields: dict[str, Statement] = {}
    depth = 0
    for statement in body:
        code = statement.text
        if _CLOSES_BLOCK.fullmatch(code):
            depth = max(depth - 1, 0)
        elif code == "return" and not depth:
            break
        elif _OPENS_BLOCK.match(code) or _INSIDE_BLOCK.match(code):
            depth += bool(_OPENS_BLOCK.match(code))
            changed = _changed_fields(code, struct)
            if _RUNS_TEXT.search(code) or any(not name or name in wanted for name in changed):
                _refuse(statement, source, "the case")
        elif _RUNS_TEXT.search(code):
            _refuse(statement, source, "the case")
        elif _HARMLESS.match(code) or (code.startswith("clear") and not fields):
            continue
        elif not _ASSIGNMENT.search(code):
            if not re.fullmatch(rf"{struct}(\.\w+)*", code):  # which only shows a value
                _refuse(statement, source, "the case")
        else:
            target, value = (part.strip() for part in _ASSIGNMENT.split(code, maxsplit=1))
            for name in _changed_fields(code, struct):
                is_whole = not depth and target == (f"{struct}.{name}" if struct else name)
                if not name and (fields or not _NEW_STRUCT.fullmatch(value)):
                    _refuse(statement, source, "the case")
                if name in wanted and not is_whole:
                    _refuse(statement, source, f"the {name} data")
                if name:
                    fields[name] = statement
    return fields


def _main_function(every: list[Statement]) -> tuple[list[Statement], str]:
    """Its statements and its struct's name, which is empty in version 1: it has plain variables."""
    header = _FUNCTION.match(every[0].text) if every else None
    body = every[1:] if header else every
    end = next((at for at, each in enumerate(body) if _FUNCTION.match(each.text)), len(body))
    if header and header[1]:
        return body[:end], header[1]
    structs = [match[1] for each in body[:end] if (match := _BUS_FIELD.match(each.text))]
    return body[:end], "mpc" if "mpc" in structs else next(iter(structs), "")


def _changed_fields(code: str, struct: str) -> list[str]:
    """The fields left of the equals sign. An empty name stands for the whole struct."""
    *targets, _ = _ASSIGNMENT.split(code, maxsplit=0 if _OPENS_BLOCK.match(code) else 1)
    target = re.sub(STRING, "", " ".join(targets))
    while _INDEX.search(target):
        target = _INDEX.sub("", target)
    pattern = rf"(?<![\w.]){struct}\b(?:\s*\.\s*(\w+))?" if struct else r"(?<![\w.])(\w+)"
    return re.findall(pattern, target)


def _refuse(statement: Statement, source: str, what: str) -> NoReturn:
    cause = f'the code "{statement}" may change {what}'
    raise InputError(cause, source=source, place=f"line {statement.line}", fix=SAVE_AS_DATA)
