"""Pure-integer programs in MPS and LP files, parsed by HiGHS."""

import math
import re
import tempfile
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from tightbound.errors import InputError
from tightbound.formats.mip_text import COLUMN, ROW, checked_lp, checked_mps
from tightbound.formats.source import Source, located
from tightbound.modelling import Linear, Model
from tightbound.modelling.coefficients import Exact, exact
from tightbound.modelling.limits import MAX_VALUES, check_size

STATED = re.compile(r"(?im)^\*BEST SOLN:[ \t]*(-?\d+\.?\d*)[ \t]*\(opt\)")  # MIPLIB's header
# Bounds that cross make the model infeasible, and repeated terms are added up.
HARMLESS = re.compile("inconsistent bounds|the coefficients are summed")
Bound = Exact | None


class Row(NamedTuple):
    name: str
    terms: dict[int, Exact]
    lower: Bound
    upper: Bound


def read_mps(source: Source) -> list[Model]:
    model = _model(source, _parse(checked_mps(source), "mps"))
    if stated := STATED.search(source.text):
        model.stated_optimum = Decimal(stated[1])
    return [model]


def read_lp(source: Source) -> list[Model]:
    return [_model(source, _parse(checked_lp(source), "lp"))]


def _parse(text: str, suffix: str) -> Any:
    """HiGHS's reading of the text. It warns and carries on where it drops data, so a warning is an error."""
    import highspy

    highs, complaints = highspy.Highs(), []

    def listen(event: Any) -> None:
        if event.message.startswith(("ERROR", "WARNING")):
            complaints.append(" ".join(event.message.split()[1:]))

    highs.setOptionValue("log_to_console", False)
    highs.setOptionValue("small_matrix_value", 1e-12)
    highs.cbLogging.subscribe(listen)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model.{suffix}")
        path.write_text(text, encoding="utf-8", errors="replace")
        try:
            status = highs.readModel(str(path))
        except (UnicodeError, RuntimeError, ValueError) as error:
            raise InputError(f"HiGHS cannot read it: {error}") from None
    serious = [complaint for complaint in complaints if not HARMLESS.search(complaint)]
    if serious or status == highspy.HighsStatus.kError:
        raise InputError(_reworded(serious[0]) if serious else f"HiGHS cannot read it as {suffix.upper()}")
    if highs.getModel().hessian_.dim_:
        raise InputError("the objective is quadratic, and only linear ones are supported")
    return highs.getLp()


def _reworded(complaint: str) -> str:
    """One of HiGHS's messages, with the line first and without its excerpt and our scratch file's name."""
    parts = re.fullmatch(r"(.*?) --> .*?model\.lp:(\d+):.*?(?:= help: (.*))?", complaint)
    if parts is None:
        return "HiGHS reports: " + re.sub(rf'(?<=["\s(])(?:{ROW}|{COLUMN})', "", complaint)
    return f"line {parts[2]}: {parts[1].removesuffix(' is ignored')}" + (f"; {parts[3]}" if parts[3] else "")


def _model(source: Source, lp: Any) -> Model:
    names = [name.removeprefix(COLUMN) for name in lp.col_names_]
    kinds = [kind.name for kind in lp.integrality_] or ["kContinuous"] * len(names)
    lower, upper = list(lp.col_lower_), list(lp.col_upper_)
    continuous = [
        name
        for name, kind, low, high in zip(names, kinds, lower, upper, strict=True)
        if kind != "kInteger" and not (kind == "kContinuous" and low == high and low.is_integer())
    ]
    if continuous:
        raise InputError(
            f"only integer variables are supported, and these are continuous: {_some(continuous)}"
        )
    rows = _rows(lp)
    domains = _domains(names, lower, upper, rows)
    check_size(len(names), max(map(len, domains), default=1), len(rows), sum(len(row.terms) for row in rows))

    model = Model(source.name())
    for values, run in groupby(zip(names, domains, strict=True), key=lambda entry: entry[1]):
        run_names = [name for name, _ in run]
        added = model.variables(len(run_names), values or [0], run_names)
        if not values:
            model.forbid(added, 0)
    x = model.all_variables
    set_objective = model.maximize if lp.sense_.name == "kMaximize" else model.minimize
    set_objective(x, [_whole(cost) for cost in lp.col_cost_.tolist()], lp.offset_)
    for row in rows:
        with located(f"row {row.name}"):
            model.add(Linear(x[list(row.terms)], list(row.terms.values()), row.lower, row.upper))
    return model


def _whole(number: float) -> int | float:
    return int(number) if number.is_integer() else number


def _rows(lp: Any) -> list[Row]:
    rows = []
    for name, low, high in zip(lp.row_names_, lp.row_lower_, lp.row_upper_, strict=True):
        name = name.removeprefix(ROW)
        if math.isfinite(high - low) and low != high:
            # HiGHS finds one end of a range by a floating-point sum; take its rounding error out again.
            digits = 14 - math.floor(math.log10(max(abs(low), abs(high))))
            low, high = round(low, max(digits, 0)), round(high, max(digits, 0))
        bounds = (None if math.isinf(b) else exact(b, f"a bound of row {name}") for b in (low, high))
        rows.append(Row(name, {}, *bounds))
    assert lp.a_matrix_.format_.name == "kColwise"
    starts, indices, values = lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_
    for column in range(lp.num_col_):
        for entry in range(starts[column], starts[column + 1]):
            row = rows[indices[entry]]
            row.terms[column] = exact(_whole(values[entry]), f"a coefficient of row {row.name}")
    return [row for row in rows if row.lower is not None or row.upper is not None]


def _domains(names: list[str], lower: list[float], upper: list[float], rows: list[Row]) -> list[range]:
    """Each variable's values. Where the file leaves too many, the rows may imply narrower bounds."""
    low = [b if math.isinf(b) else math.ceil(b) for b in lower]
    high = [b if math.isinf(b) else math.floor(b) for b in upper]

    def wide() -> list[str]:
        return [name for name, a, b in zip(names, low, high, strict=True) if not b - a < MAX_VALUES]

    for _ in range(5):
        if not wide():
            break
        for row in rows:
            if row.upper is not None:
                _tighten(row.terms, row.upper, low, high)
            if row.lower is not None:
                _tighten({column: -factor for column, factor in row.terms.items()}, -row.lower, low, high)
    if wide():
        raise InputError(
            f"a variable may have {MAX_VALUES:,} values, and these have more or no bounds: {_some(wide())}"
        )
    return [range(int(a), int(b) + 1) if a <= b else range(0) for a, b in zip(low, high, strict=True)]


def _tighten(terms: dict[int, Exact], limit: Exact, low: list[Any], high: list[Any]) -> None:
    """Narrow the bounds by sum(factor * variable) <= limit."""
    ends = {column: (low if factor > 0 else high)[column] for column, factor in terms.items() if factor}
    least = {column: terms[column] * end for column, end in ends.items() if isinstance(end, int)}
    unbounded = [column for column in ends if column not in least]
    if len(unbounded) > 1:
        return
    slack = limit - sum(least.values())
    for column in unbounded or ends:
        end = Fraction(slack + least.get(column, 0)) / terms[column]
        if terms[column] > 0:
            high[column] = max(min(high[column], math.floor(end)), low[column] - 1)
        else:
            low[column] = min(max(low[column], math.ceil(end)), high[column] + 1)


def _some(names: list[str]) -> str:
    return ", ".join(names[:10]) + (f" and {len(names) - 10} more" if len(names) > 10 else "")
