"""Work rules on a row of periods, each compiled to Regular or Linear constraints."""

import reprlib
from collections.abc import Hashable, Iterable
from numbers import Integral
from typing import Any

from tightbound.errors import InputError
from tightbound.modelling.constraint import Constraint
from tightbound.modelling.linear import Linear
from tightbound.modelling.regular import Regular
from tightbound.modelling.variable import Scope

# One automaton bounds all windows at once and more tightly than a sum for each, but has 2^window states.
LONGEST_AUTOMATON_WINDOW = 8


def consecutive(
    variables: Any, values: Any, least: int = 1, most: int | None = None, *, open_ends: bool = False
) -> Constraint:
    """Every unbroken run of periods on `values` is at least `least` and at most `most` long.

    With `open_ends`, a run that touches the first or the last period may be shorter than `least`, since it
    can go on outside the horizon.
    """
    scope = _row(variables)
    chosen = scope.select(values)
    _check_range(least, most)
    longest = max(least, 1) if most is None else most

    # A state is (length of the current run, whether that run may end short).
    def step(state: tuple[int, bool], label: Hashable) -> tuple[int, bool] | None:
        run, excused = state
        if label not in chosen:
            return (0, False) if run == 0 or run >= least or excused else None
        return None if run == most else (min(run + 1, longest), excused and run + 1 < least)

    def accepts(state: tuple[int, bool]) -> bool:
        return open_ends or state[0] == 0 or state[0] >= least

    return Regular._from_step(scope, (0, open_ends and least > 1), step, accepts)


def forbid_pattern(variables: Any, pattern: Iterable[Any]) -> Constraint:
    """No consecutive periods match `pattern`, whose entries are each a value or a collection of values."""
    scope = _row(variables)
    if isinstance(pattern, str | set | frozenset) or not isinstance(pattern, Iterable):
        raise InputError(f"a pattern is a list with one entry a period, not {reprlib.repr(pattern)}")
    entries = [scope.select(entry) for entry in pattern]
    if not entries:
        raise InputError("a pattern needs at least one entry")

    # A state holds the lengths of the pattern's prefixes that end at this period.
    def step(matched: frozenset[int], label: Hashable) -> frozenset[int] | None:
        longer = frozenset(length + 1 for length in (0, *matched) if label in entries[length])
        return None if len(entries) in longer else longer

    return Regular._from_step(scope, frozenset(), step, lambda _: True)


def count(
    variables: Any, values: Any, least: int = 0, most: int | None = None, *, window: int | None = None
) -> list[Constraint]:
    """Between `least` and `most` variables take one of `values`: in all, or in every `window` in a row."""
    scope = Scope(variables) if window is None else _row(variables)
    chosen = scope.select(values)
    _check_range(least, most)
    weights = dict.fromkeys(chosen, 1)

    def total(part: list[Any]) -> Linear:
        rows = [[weights.get(label, 0) for label in variable.values] for variable in part]
        return Linear(part, rows, least if least or most is None else None, most)

    if window is None:
        return [total(scope.variables)]
    if not isinstance(window, Integral) or not 1 <= window <= len(scope):
        raise InputError(f"window must be a whole number from 1 to the {len(scope)} periods, not {window!r}")
    if window > LONGEST_AUTOMATON_WINDOW:
        return [total(scope.variables[first : first + window]) for first in range(len(scope) - window + 1)]

    # A state says which of the last window - 1 periods counted.
    def step(recent: tuple[bool, ...], label: Hashable) -> tuple[bool, ...] | None:
        recent = (*recent, label in chosen)
        if len(recent) < window:
            return recent
        return recent[1:] if least <= sum(recent) <= (window if most is None else most) else None

    return [Regular._from_step(scope, (), step, lambda _: True)]


def _row(variables: Any) -> Scope:
    scope = Scope(variables)
    if sum(length > 1 for length in scope.shape) > 1:
        raise InputError("a rule along periods takes one row of variables; add it for each row")
    return scope


def _check_range(least: Any, most: Any) -> None:
    if not isinstance(least, Integral) or least < 0:
        raise InputError(f"least must be a whole number of at least 0, not {least!r}")
    if most is not None and (not isinstance(most, Integral) or most < least):
        raise InputError(f"most must be a whole number of at least {least}, not {most!r}")
