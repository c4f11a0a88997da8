"""Checks on MPS and LP text before HiGHS parses it.

HiGHS's MPS reader takes a mistyped number for 0, skips what it does not know, and names no line.
"""

import re
import reprlib

from tightbound.errors import InputError
from tightbound.formats.source import Source, located

LP_START = re.compile(r"(?im)^[ \t]*(?:max|min)(?:imi[sz]e|imum)?\s")
MPS_NUMBER = re.compile(r"[-+]?(?:(?:\d++\.?\d*+|\.\d+)(?:[ed][-+]?\d+)?|inf|infinity)", re.ASCII)
MPS_SECTIONS = ("NAME", "OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
VALUED_BOUNDS, BARE_BOUNDS = ("UP", "LO", "FX", "LI", "UI", "SC", "SI"), ("FR", "MI", "PL", "BV")
# Names get a prefix, so that HiGHS takes none for a keyword.
ROW, COLUMN = "r:", "c:"


def checked_mps(source: Source) -> str:
    """The file in free MPS, with its keywords in capitals and without comments or a title."""
    lines: list[str] = []
    section, records, line = "", Records(), 0
    for line, raw in enumerate(source.text.rstrip().split("\n"), 1):
        words = raw.split()
        if not words or words[0][0] in "*#":
            continue
        head = words[0].upper()
        if head in MPS_SECTIONS and (len(words) == 1 or section in ("", "NAME")):
            section, words = head, words[1:]
            lines.append(head)
        if section == "ENDATA":
            break
        if words and section not in ("", "NAME"):
            with located(f"line {line}"):
                lines.append(" " + " ".join(records.checked(section, words)))
    else:
        raise InputError(f"line {line}: the file ends without ENDATA; is it cut short?")
    if "OBJSENSE" not in lines and re.search(r"(?im)^\*SENSE:[ \t]*max", source.text):  # as PuLP writes
        source.warn("maximising, as its *SENSE comment says; most solvers would minimise without OBJSENSE")
        lines.insert(1 if lines[0] == "NAME" else 0, "OBJSENSE\n MAX")
    if unbounded := records.integers - records.bounded:
        source.warn(f"integers with no entry in BOUNDS, such as {min(unbounded)}, are read as 0 or 1")
    return "\n".join(lines) + "\n"


class Records:
    """The data lines of an MPS file, checked against the names declared so far."""

    def __init__(self) -> None:
        self.rows: set[str] = set()
        self.columns: set[str] = set()
        self.integers: set[str] = set()
        self.bounded: set[str] = set()
        self._sets: dict[str, str] = {}
        self._marked = False

    def checked(self, section: str, words: list[str]) -> list[str]:
        head, length = words[0].upper(), len(words)
        if section == "OBJSENSE" and length == 1 and head in ("MAX", "MIN", "MAXIMIZE", "MINIMIZE"):
            return [head[:3]]
        if section == "ROWS" and length == 2 and head in ("N", "L", "G", "E"):
            if words[1] in self.rows:
                raise InputError(f"the row {words[1]} is declared twice")
            self.rows.add(words[1])
            return [head, ROW + words[1]]
        if section == "COLUMNS" and length == 3 and words[1].upper() == "'MARKER'":
            self._marked = words[2].upper() == "'INTORG'"
            return ["M", "'MARKER'", words[2].upper()]
        if section == "COLUMNS" and length in (3, 5):
            self.columns.add(words[0])
            if self._marked:
                self.integers.add(words[0])
            return [COLUMN + words[0], *self._entries(words[1:])]
        if section in ("RHS", "RANGES") and 2 <= length <= 5:
            return [self._set(section, words[: length % 2]), *self._entries(words[length % 2 :])]
        if section == "BOUNDS" and head in VALUED_BOUNDS and length in (3, 4):
            return [head, self._set(section, words[1:-2]), self._bounded(words[-2]), _number(words[-1])]
        if section == "BOUNDS" and head in BARE_BOUNDS and 2 <= length <= 4:
            at = 2 if length > 2 and (words[2] in self.columns or words[1] not in self.columns) else 1
            return [head, self._set(section, words[1:at]), self._bounded(words[at])]
        if length == 1 or head in ("QSECTION", "QCMATRIX", "CSECTION"):
            raise InputError(f"{reprlib.repr(words[0])} is no section of a linear integer program")
        raise InputError(
            f"{reprlib.repr(' '.join(words))} is no record of {section}; names may not hold spaces"
        )

    def _entries(self, pairs: list[str]) -> list[str]:
        for row in pairs[::2]:
            if row not in self.rows:
                raise InputError(f"there is no row called {reprlib.repr(row)}")
        return [f"{ROW}{row} {_number(value)}" for row, value in zip(pairs[::2], pairs[1::2], strict=True)]

    def _bounded(self, column: str) -> str:
        if column not in self.columns:
            raise InputError(f"there is no column called {reprlib.repr(column)}")
        self.bounded.add(column)
        return COLUMN + column

    def _set(self, section: str, names: list[str]) -> str:
        """The set's name is optional, but a second set would be a second model."""
        if names and self._sets.setdefault(section, names[0]) != names[0]:
            raise InputError(f"{section} has two sets, {self._sets[section]} and {names[0]}; keep one")
        return "SET"


def _number(word: str) -> str:
    if not MPS_NUMBER.fullmatch(word.lower()):
        raise InputError(f"{reprlib.repr(word)} is not a number")
    return word.lower().replace("d", "e")


def checked_lp(source: Source) -> str:
    """The file with its comments and title blanked, so that lines keep their numbers."""
    text = re.sub(r"(?m)\\.*|^[ \t]*(?:#|//).*", "", source.text).rstrip()
    start = LP_START.search(text)
    if start is None:
        raise InputError("line 1: an LP file starts with Minimize or Maximize")
    if text.rsplit(maxsplit=1)[-1].lower() != "end":
        last = text.count("\n") + 1
        raise InputError(f"line {last}: the file ends without End; is it cut short?")
    return "\n" * text.count("\n", 0, start.start()) + text[start.start() :] + "\n"
