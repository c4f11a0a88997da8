"""Checks on MPS and LP text before HiGHS parses it.

HiGHS reads a mistyped number as 0, accepts some files that are cut short, and never names a line.
"""

import re
import reprlib

from tightbound.errors import InputError

MPS_SIGN = re.compile(r"(?im)^[ \t]*ROWS[ \t]*$")
LP_SIGN = re.compile(r"(?im)^[ \t]*(?:(?:max|min)(?:imi[sz]e|imum)?)(?=\s)")
LP_SECTION = re.compile(r"(?im)(?:^|\s)(?:subject[ \t]+to|such[ \t]+that|s\.t\.|st|end)(?:\s|$)")
UNSIGNED = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
MPS_NUMBER = re.compile(rf"[-+]?(?:{UNSIGNED.replace('eE', 'eEdD')}|(?i:inf|infinity))", re.ASCII)
MPS_SECTIONS = ("NAME", "OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
VALUED_BOUNDS, BARE_BOUNDS = ("UP", "LO", "FX", "LI", "UI", "SC", "SI"), ("FR", "MI", "PL", "BV")


def checked_mps(text: str) -> str:
    """The file in free MPS, with its keywords in capitals and without comments or a title."""
    lines: list[str] = []
    section, rows, columns, line = "", set(), set(), 0
    for line, raw in enumerate(text.split("\n"), 1):
        words = raw.split()
        if not words or words[0][0] in "*#":
            continue
        head = words[0].upper()
        if head in MPS_SECTIONS and (len(words) == 1 or section in ("", "NAME")):
            section = head
            lines += [head] if head != "OBJSENSE" else [head, *(f" {word.upper()}" for word in words[1:])]
            if head == "ENDATA":
                return "\n".join(lines) + "\n"
        elif section not in ("", "NAME"):
            try:
                lines.append(" " + " ".join(_checked_record(section, words, rows, columns)))
            except InputError as error:
                raise InputError(f"line {line}: {error}") from None
    raise InputError(f"line {line}: the file ends without ENDATA; is it cut short?")


def _checked_record(section: str, words: list[str], rows: set[str], columns: set[str]) -> list[str]:
    head = words[0].upper()
    if section == "OBJSENSE" and len(words) == 1 and head in ("MAX", "MIN", "MAXIMIZE", "MINIMIZE"):
        return [head[:3]]
    if section == "ROWS" and len(words) == 2 and head in ("N", "L", "G", "E"):
        if words[1] in rows:
            raise InputError(f"the row {words[1]} is declared twice")
        rows.add(words[1])
        return [head, _name("r", words[1])]
    if section == "COLUMNS" and len(words) == 3 and words[1].upper() == "'MARKER'":
        return ["M", words[1].upper(), words[2].upper()]
    if (section == "COLUMNS" and len(words) in (3, 5)) or (
        section in ("RHS", "RANGES") and 2 <= len(words) <= 5
    ):
        if section == "COLUMNS":
            columns.add(words[0])
        record = [_name("c", words[0]) if section == "COLUMNS" else "SET"]
        pairs = words[len(words) % 2 :]
        for row, value in zip(pairs[::2], pairs[1::2], strict=True):
            record += [_name("r", _known(row, rows, "row")), _number(value)]
        return record
    if section == "BOUNDS" and head in VALUED_BOUNDS and len(words) in (3, 4):
        return [head, "SET", _name("c", _known(words[-2], columns, "column")), _number(words[-1])]
    if section == "BOUNDS" and head in BARE_BOUNDS and 2 <= len(words) <= 4:
        column = words[2] if len(words) > 2 and (words[2] in columns or words[1] not in columns) else words[1]
        return [head, "SET", _name("c", _known(column, columns, "column"))]
    if len(words) == 1 or head in ("QSECTION", "QCMATRIX", "CSECTION"):
        raise InputError(f"{reprlib.repr(words[0])} is no section of a linear integer program")
    raise InputError(f"{reprlib.repr(' '.join(words))} is no record of {section}; names may not hold spaces")


def _name(kind: str, name: str) -> str:
    """With a prefix, so that HiGHS takes no name for a keyword."""
    return f"{kind}:{name}"


def _known(name: str, names: set[str], kind: str) -> str:
    if name not in names:
        raise InputError(f"there is no {kind} called {reprlib.repr(name)}")
    return name


def _number(word: str) -> str:
    if not MPS_NUMBER.fullmatch(word):
        raise InputError(f"{reprlib.repr(word)} is not a number")
    return word.lower().replace("d", "e")


def checked_lp(text: str) -> str:
    """The file without comments or a title."""
    text = re.sub(r"(?m)\\.*|^[ \t]*(?:#|//).*", "", text)
    start = LP_SIGN.search(text)
    if start is None:
        raise InputError("line 1: an LP file starts with Minimize or Maximize")
    first = text.count("\n", 0, start.start()) + 1
    lines = text[start.start() :].rstrip().split("\n")
    for line, content in enumerate(lines, first):
        wrong = re.search(r"(?i)(?<![^\s+<>=-])(?:nan\b|\d+[.,]\d*[.,]\S*|\d+,\S*)|[\x00-\x08]", content)
        if wrong:
            raise InputError(f"line {line}: {reprlib.repr(wrong[0])} is not a number")
    if lines[-1].split()[-1].lower() != "end":
        raise InputError(f"line {first + len(lines) - 1}: the file ends without End; is it cut short?")
    return "\n".join(lines) + "\n"
