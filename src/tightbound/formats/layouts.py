"""The layouts of files that hold nothing but numbers.

A layout first walks the headers and checks that the counts add up, which is cheap and allocates nothing. Only
the layout that fits goes on to build its models.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from tightbound.errors import InputError
from tightbound.formats.source import MAX_MODELS, Source, located
from tightbound.formats.tokens import Tokens
from tightbound.modelling import Model, knapsack
from tightbound.modelling.families import assignment, shifts
from tightbound.modelling.limits import MAX_CELLS, check_automata, check_limit, check_size

Build = Callable[[str], Model]  # from the model's name
PROFIT, WEIGHT, CAPACITY = "the profit of item {}", "weight {} of item {}", "capacity {}"


class Walk:
    """One layout's way through the tokens. If it fails, `fit` says how near it came."""

    def __init__(self, source: Source, tokens: Tokens) -> None:
        self.source = source
        self.tokens = tokens
        self.position = 0
        self.problems: list[tuple[int, Build]] = []
        self._cells = 0
        self._share = 0.0

    @property
    def fit(self) -> tuple[int, float]:
        return len(self.problems), self._share

    @property
    def here(self) -> str:
        return f"line {self.tokens.line(self.position)}"

    def counts(self, *names: str) -> list[int]:
        return [self.tokens.count(self.position + k, f"the {name}") for k, name in enumerate(names)]

    def take(self, sizes: list[int], what: str, stop: int, spare: int | None = None) -> list[int]:
        """Pass blocks of these sizes and return where each starts.

        They must end by `stop`, with at most `spare` tokens left before it.
        """
        needed, held = sum(sizes), stop - self.position
        self._share = min(needed, held) / max(needed, held)
        if needed > held or (spare is not None and held > needed + spare):
            raise InputError(f"{self.here}: {what} take {needed:,} numbers, but there are {held:,}")
        starts = [self.position + sum(sizes[:k]) for k in range(len(sizes))]
        self.position += needed
        return starts

    def claim(self, variables: int, values: int, constraints: int) -> None:
        with located(self.here):
            check_size(variables, values, constraints, variables * constraints)
            self._cells += variables * values * (constraints + 1)
            check_limit(self._cells, MAX_CELLS, "profits and shares in one file")
            check_limit(len(self.problems) + 1, MAX_MODELS, "problems")

    def each(self, problem: Callable[["Walk"], Build], times: Iterator[object] | range) -> None:
        for _ in times:
            self.problems.append((self.position, problem(self)))
            self._share = 0.0
        if self.position < len(self.tokens):
            raise InputError(
                f"{self.here}: {len(self.tokens) - self.position:,} numbers follow the last problem"
            )

    def to_the_end(self) -> Iterator[None]:
        while self.position < len(self.tokens):
            yield None

    def counted(self) -> range:
        (total,) = self.counts("number of problems")
        if total == 0:
            raise InputError(f"{self.here}: the number of problems is 0")
        with located(self.here):
            check_limit(total, MAX_MODELS, "problems")
        self.position += 1
        return range(total)

    def models(self) -> list[Model]:
        models = []
        for index, (start, build) in enumerate(self.problems):
            try:
                models.append(
                    build(self.tokens.headings.get(start, self.source.name(index, len(self.problems))))
                )
            except InputError as error:
                place = "" if str(error).startswith("line ") else f"line {self.tokens.line(start)}: "
                raise InputError(f"{place}{error}") from None
        return models


def _knapsack(
    tokens: Tokens, n: int, m: int, profits: int, weights: int, limits: int, stated: int | None
) -> Build:
    def build(name: str) -> Model:
        model = knapsack(
            tokens.array(profits, (n,), PROFIT),
            tokens.array(weights, (m, n), WEIGHT),
            tokens.array(limits, (m,), CAPACITY),
            name=name,
        )
        if stated is not None:
            model.stated_optimum = tokens.value(stated, "the optimum") or None  # 0 stands for unknown
        return model

    return build


def _mknap1(walk: Walk) -> Build:
    n, m = walk.counts("number of items", "number of constraints")
    walk.claim(n, 2, m)
    what = f"{n} items and {m} constraints"
    _, stated, profits, weights, limits = walk.take([2, 1, n, m * n, m], what, len(walk.tokens))
    return _knapsack(walk.tokens, n, m, profits, weights, limits, stated)


def _mknap2(walk: Walk) -> Build:
    m, n = walk.counts("number of constraints", "number of items")
    walk.claim(n, 2, m)
    stop = walk.tokens.section_end(walk.position)
    sizes = [2, n, m, m * n, 1]
    _, profits, limits, weights, stated = walk.take(sizes, f"{n} items and {m} constraints", stop, spare=0)
    return _knapsack(walk.tokens, n, m, profits, weights, limits, stated)


def _paper_mkp(walk: Walk) -> Build:
    m, n = walk.counts("number of constraints", "number of items")
    walk.claim(n, 2, m)
    stop = walk.tokens.line_end(walk.position)
    _, profits, limits, weights = walk.take([2, n, m, m * n], f"{n} items and {m} constraints", stop, spare=1)
    stated, walk.position = walk.position if walk.position < stop else None, stop
    return _knapsack(walk.tokens, n, m, profits, weights, limits, stated)


def _paper_ssp(walk: Walk) -> Build:
    kinds = ("automata", "periods", "values", "states", "final states")
    k, n, d, q, f = walk.counts(*(f"number of {kind}" for kind in kinds))
    with located(walk.here):
        check_automata(n, d, k, q)
    walk.claim(n, d, k)
    tokens, what = walk.tokens, f"{n} periods and {k} automata with {q} states and {d} values"
    sizes = [5, 1, f, n * d, n * d, k * q * d]
    _, start, finals, profits, flags, targets = walk.take(
        sizes, what, tokens.line_end(walk.position), spare=0
    )

    def build(name: str) -> Model:
        accepting = np.zeros(q, dtype=bool)
        accepting[tokens.integers(finals, (f,), "final state {}", 0, q - 1)] = True
        model = shifts(
            tokens.array(profits, (n, d), "the profit of period {}, value {}"),
            tokens.integers(targets, (k, q, d), "the target of automaton {}, state {}, value {}", -1, q - 1),
            accepting,
            tokens.integers(start, (1,), "the start state", 0, q - 1)[0],
            name,
        )
        allowed = tokens.integers(flags, (n, d), "the flag of period {}, value {}", 0, 1)
        for variable, row in zip(model.all_variables, allowed, strict=True):
            if not row.all():
                model.forbid(variable, np.flatnonzero(row == 0))
        return model

    return build


def _gap(walk: Walk) -> Build:
    m, n = walk.counts("number of agents", "number of jobs")
    walk.claim(n, m, m)
    tokens = walk.tokens
    _, profits, weights, limits = walk.take([2, m * n, m * n, m], f"{m} agents and {n} jobs", len(tokens))
    return lambda name: assignment(
        tokens.array(profits, (m, n), "the profit of agent {}, job {}"),
        tokens.array(weights, (m, n), "the weight of agent {}, job {}"),
        tokens.array(limits, (m,), CAPACITY),
        name,
        bool(walk.source.minimize),
    )


def _single_knapsack(walk: Walk) -> Build:
    (n,) = walk.counts("number of items")
    walk.claim(n, 2, 1)
    tokens = walk.tokens
    solved = n > 0 and len(tokens) == 2 + 3 * n and set(tokens.texts[-n:]) <= {"0", "1"}
    _, limit, pairs, solution = walk.take([1, 1, 2 * n, n * solved], f"{n} items", len(tokens), spare=0)

    def build(name: str) -> Model:
        items = tokens.array(pairs, (n, 2), "the profit or weight of item {}")
        model = knapsack(items[:, 0], [items[:, 1]], tokens.array(limit, (1,), "the capacity"), name=name)
        if solved:
            chosen = (i for i in range(n) if tokens.texts[solution + i] == "1")
            model.stated_optimum = sum((tokens.value(pairs + 2 * i, "a profit") for i in chosen), Decimal(0))
        return model

    return build


@dataclass(frozen=True)
class Layout:
    format: str
    problem: Callable[[Walk], Build]
    times: Callable[[Walk], Iterator[object] | range]
    # How many numbers its first line usually has; none for one delimited problem a line.
    header: tuple[int, ...] = ()

    def looks_usual(self, tokens: Tokens) -> bool:
        first = tokens.line_end(0)
        return first in self.header if self.header else tokens.delimited and first > 3


def _once(walk: Walk) -> range:
    return range(1)


LAYOUTS = (
    Layout("paper-mkp", _paper_mkp, Walk.to_the_end),
    Layout("paper-ssp", _paper_ssp, Walk.to_the_end),
    Layout("mknap1", _mknap1, Walk.counted, (1,)),
    Layout("mknap2", _mknap2, Walk.to_the_end, (2,)),
    Layout("dat", _mknap1, _once, (3,)),
    Layout("kp", _single_knapsack, _once, (1, 2)),
    Layout("gap", _gap, Walk.counted, (1,)),
    Layout("gap", _gap, _once, (2,)),
)


def read_numbers(source: Source, format: str | None) -> tuple[str, list[Model]]:
    """The format and models of the one layout that fits, among those of `format` or among all."""
    tokens = Tokens(source)
    fitting, failed = [], []
    for layout in LAYOUTS:
        if format in (None, layout.format):
            walk = Walk(source, tokens)
            try:
                walk.each(layout.problem, layout.times(walk))
                fitting.append((layout, walk))
            except InputError as error:
                failed.append((layout.looks_usual(tokens), walk.fit, layout.format, str(error)))
    usual = [(layout, walk) for layout, walk in fitting if layout.looks_usual(tokens)]
    # A damaged file can fit another layout by chance, so odd line breaks must not suggest another.
    if usual or (format is None and any(failure[0] for failure in failed) and tokens.line_end(0) <= 3):
        fitting = usual
    if len(fitting) > 1:
        names = " and ".join(layout.format for layout, _ in fitting)
        raise InputError(f"line {tokens.lines[0]}: the numbers fit the layouts {names}; choose with --format")
    if not fitting:
        _, _, nearest, cause = max(failed, key=lambda failure: failure[:2])
        advice = f" (read as {nearest}, the nearest of the known layouts; --format names another)"
        raise InputError(cause + ("" if format else advice))
    layout, walk = fitting[0]
    return layout.format, walk.models()
