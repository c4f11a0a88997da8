"""A list of allowed tuples."""

import reprlib
from collections.abc import Hashable, Iterable
from typing import Any

from tightbound.errors import InputError
from tightbound.modelling.regular import Regular, explore
from tightbound.modelling.variable import Scope

Endings = frozenset[tuple[Hashable, ...]]


class Table(Regular):
    """The variables' values, in order, are one of `tuples`."""

    def __init__(self, variables: Any, tuples: Iterable[Iterable[Hashable]]) -> None:
        scope = Scope(variables)
        try:
            rows = frozenset(map(tuple, tuples))
        except TypeError:
            raise InputError(f"tuples must be rows of values, not {reprlib.repr(tuples)}") from None
        for row in rows:
            if len(row) != len(scope):
                raise InputError(
                    f"the tuple {reprlib.repr(row)} is not one value each for {len(scope)} variables"
                )

        # A state is the set of endings still possible, so tuples that end alike share their states.
        def step(endings: Endings, label: Hashable) -> Endings | None:
            return frozenset(ending[1:] for ending in endings if ending[:1] == (label,)) or None

        self._build(scope, *explore(scope, rows, step, lambda endings: () in endings))
