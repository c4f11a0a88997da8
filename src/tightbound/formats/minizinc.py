"""MiniZinc data for its multi-knapsack model: N, M, c (profits), b (capacities), a (weights), z (optimum)."""

import re
from decimal import Decimal

from tightbound.errors import InputError
from tightbound.formats.numerals import number
from tightbound.formats.source import Source, located
from tightbound.formats.tokens import check_count
from tightbound.modelling import Model, knapsack
from tightbound.modelling.limits import check_size

COMMENT = re.compile(r"[%#].*|//.*|/\*(?s:.*?)(?:\*/|\Z)")
ASSIGNMENT = re.compile(r"(?im)(?:^|(?<=;))[ \t]*([a-z]\w*)[ \t]*=([^;]*)")
MEANINGS = {"n": "N, the number of items", "m": "M, the number of constraints", "c": "c, the profits"}
MEANINGS |= {"b": "b, the capacities", "a": "a, the weights", "z": "z, the optimum"}


def read_minizinc(source: Source) -> list[Model]:
    text = COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), source.text)
    check_count(text)
    lines: dict[str, int] = {}
    data: dict[str, list[Decimal]] = {}
    for assignment in ASSIGNMENT.finditer(text):
        key = assignment[1].lower()
        if key in MEANINGS:
            line = text.count("\n", 0, assignment.start(2)) + 1
            if key in data:
                raise InputError(f"line {line}: {assignment[1]} is assigned twice")
            lines[key], data[key] = line, _numbers(assignment[2], line, assignment[1])
    for key in "nmcba":
        if key not in data:
            raise InputError(f"line 1: this is not multi-knapsack data; it lacks {MEANINGS[key]}")

    def sized(key: str, size: int) -> list[Decimal]:
        if len(data[key]) != size:
            raise InputError(
                f"line {lines[key]}: {MEANINGS[key]}: expected {size} numbers, not {len(data[key])}"
            )
        return data[key]

    def count(key: str) -> int:
        (value,) = sized(key, 1)
        if not 0 <= value < 10**18 or value != value.to_integral_value():
            raise InputError(f"line {lines[key]}: {MEANINGS[key]}, is {value}, not a count")
        return int(value)

    n, m = count("n"), count("m")
    with located(f"line {lines['n']}"):
        check_size(n, 2, m, n * m)
    profits, capacities, weights = sized("c", n), sized("b", m), sized("a", m * n)
    with located(f"line {lines['c']}"):
        model = knapsack(
            profits, [weights[i * n : (i + 1) * n] for i in range(m)], capacities, name=source.name()
        )
    model.stated_optimum = (sized("z", 1)[0] or None) if "z" in data else None
    return [model]


def _numbers(value: str, first_line: int, name: str) -> list[Decimal]:
    """The numbers of a scalar, a list, a [| matrix |] or an array2d(rows, columns, [list])."""
    if "[" in value:
        head, _, value = value.partition("[")
        first_line += head.count("\n")
        lengths = {len(re.findall(r"[^\s,]+", row)) for row in value.split("|")[1:-1]}
        if len(lengths) > 1:
            raise InputError(f"line {first_line}: the rows of {name} differ in length")
    numbers: list[Decimal] = []
    for line, text in enumerate(value.split("\n"), first_line):
        for word in re.findall(r"[^\s,|\])]+", text):
            numbers.append(number(word, ".", line, f"item {len(numbers)} of {name}"))
    return numbers
