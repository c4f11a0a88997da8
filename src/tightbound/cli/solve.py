"""tightbound solve."""

import csv
import io
from argparse import Namespace
from decimal import Decimal
from typing import Any

from tightbound.api import solve
from tightbound.cli.display import Report, json_line
from tightbound.cli.instances import Instance, check_destination, results
from tightbound.cli.session import Session
from tightbound.errors import InputError
from tightbound.formats.inert import csv_cell, printable
from tightbound.formats.writing import save_text
from tightbound.modelling import Model

COLUMNS = ("name", "status", "objective", "bound", "gap", "nodes", "seconds", "method", "reason")
Solved = list[tuple[Model, dict[str, Any]]]


def run(arguments: Namespace, session: Session) -> None:
    output = arguments.output
    if output is not None and output.suffix.lower() not in WRITERS:
        raise InputError(f"{output}: the name of --output must end in .csv or .json")
    check_destination(output, arguments.files)

    def work(model: Model) -> dict[str, Any]:
        return solve(
            model,
            arguments.method,
            arguments.checkpoint,
            arguments.time_limit,
            arguments.node_limit,
            arguments.gap_limit,
            arguments.threads,
            memory_limit=arguments.memory_limit,
            on_solution=lambda found: session.update(f"objective {found.objective}, bound {found.bound}"),
        ).to_dict()

    solved: Solved = []
    try:
        with Report(COLUMNS, arguments.json) as report:
            for instance, fields in results(arguments, session, work):
                record = instance.record(fields | _chosen(instance.model, fields["solution"]))
                solved.append((instance.model, record))
                report.add(record)
                _compare_with_stated(instance, record, session)
        if len(solved) == 1 and not arguments.json:
            _print_solution(*solved[0])
    finally:
        if output is not None and solved:
            save_text(output, WRITERS[output.suffix.lower()](solved))


def _chosen(model: Model, solution: list[Any] | None) -> dict[str, Any]:
    """For a 0/1 model, the names of the variables at 1."""
    variables = model.all_variables
    if not all(variable.values in ((0, 1), (0,), (1,)) for variable in variables):
        return {}
    return {"chosen": solution and [v.name for v, value in zip(variables, solution, strict=True) if value]}


def _print_solution(model: Model, record: dict[str, Any]) -> None:
    if not record["solution"]:
        return
    if "chosen" in record:
        print("\nchosen:", printable(", ".join(record["chosen"])) or "nothing")
    else:
        pairs = zip(model.all_variables, record["solution"], strict=True)
        print("\nsolution:", printable(", ".join(f"{variable.name} = {value}" for variable, value in pairs)))


def _compare_with_stated(instance: Instance, record: dict[str, Any], session: Session) -> None:
    """Warn if the file's optimum lies outside what was proven, by more than its own rounding."""
    stated, sense = instance.model.stated_optimum, instance.model._sense
    if stated is None:
        return
    exponent = int(stated.as_tuple().exponent)
    rounding = Decimal(5).scaleb(exponent - 1) if exponent < 0 or instance.model._scale > 1 else 0

    def excess(field: str) -> Decimal:
        return Decimal(0) if record[field] is None else sense * (Decimal(str(record[field])) - stated)

    if record["status"] == "infeasible":
        finding = "the model is infeasible"
    elif excess("objective") > rounding or excess("bound") < -rounding:
        field = "objective" if excess("objective") > rounding else "bound"
        subject = {"objective": "a solution has", "bound": "the proven bound is"}[field]
        finding = f"{'the optimum is' if record['status'] == 'optimal' else subject} {record[field]}"
    else:
        return
    session.warn(f"{instance.path}: {instance.model.name} states an optimum of {stated}, but {finding}")


def _as_csv(solved: Solved) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(("model", "status", "objective", "variable", "value"))
    for model, record in solved:
        pairs = zip((v.name for v in model.all_variables), record["solution"] or (), strict=False)
        for pair in list(pairs) or [(None, None)]:
            writer.writerow(map(csv_cell, (model.name, record["status"], record["objective"], *pair)))
    content = text.getvalue()
    return content if content.isascii() else f"\ufeff{content}"  # Excel takes unmarked text for a code page


def _as_json(solved: Solved) -> str:
    return "".join(
        json_line({"version": 1} | record | {"variables": [v.name for v in model.all_variables]})
        for model, record in solved
    )


WRITERS = {".csv": _as_csv, ".json": _as_json}
