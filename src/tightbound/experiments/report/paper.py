"""Tables 1 and 2 of the paper, ours beside theirs.

The two CSV files here hold the figures published in: Bessa, Dabert, Bourgeat, Rousseau and Cappart, "Learning
Valid Dual Bounds in Constraint Programming", arXiv:2408.12695. A blank is a run that did not finish.
"""

import csv
from collections.abc import Sequence
from pathlib import Path

from tightbound.experiments.report.listing import caveats
from tightbound.experiments.report.study import (
    Series,
    baseline,
    by_set,
    compare,
    geometric,
    mean,
    percent,
    searches,
)
from tightbound.experiments.report.table import Table

LEAST_SOLVED = 0.2  # of a set, for a method to count in the choice of the instances that are averaged
CREDIT = "The paper's figures are from Bessa et al. (arXiv:2408.12695): Gecode, other hardware, 2 hours each."
Figures = dict[tuple[str, str], list[float | None]]


def published(table: int) -> Figures:
    """The figures under each (problem or instance, method)."""
    with Path(__file__).with_name(f"paper_table{table}.csv").open() as file:
        _, *rows = csv.reader(file)
    return {(row[0], row[1]): [float(cell) if cell else None for cell in row[2:]] for row in rows}


def paper_sets(study: Sequence[Series]) -> list[list[Series]]:
    """The searches on each of the paper's six sets that has the baseline among them."""
    problems = {problem for problem, _ in published(1)}
    return [same for same in by_set(searches(study)) if same[0].problem in problems and baseline(same)]


def weish_set(study: Sequence[Series]) -> list[Series]:
    return next((same for same in by_set(searches(study)) if same[0].problem == "weish"), [])


def table1(study: Sequence[Series]) -> Table | None:
    sets, theirs, rows = paper_sets(study), published(1), []
    for same_set in sets:
        sg = baseline(same_set)
        compared = [s for s in same_set if len(s.solved) >= LEAST_SOLVED * len(s.results)]
        common = set.intersection(*(series.solved for series in compared)) if compared else set()
        for series in same_set:
            averaged = common if series in compared else set()
            nodes = series.mean("nodes", averaged)
            ours = [len(averaged) or None, series.mean("seconds", averaged), nodes and round(nodes)]
            test = compare(series, sg) if sg and series is not sg else None
            ours += [percent(series.root_gap), *([test.ratio, test.p] if test else [None, None])]
            names = [series.label, series.solver, series.variant, series.tally]
            rows.append(names + ours + theirs.get((series.problem, series.solver), [None] * 3))
    columns = ["set", "method", "network", "solved", "averaged", "seconds", "nodes", "root gap %"]
    columns += ["time / sg", "p", "paper solved of 50", "paper seconds", "paper nodes"]
    note = (
        "Seconds and nodes are means over the instances (averaged) that every method solves, leaving out "
        f"methods that solve under {LEAST_SOLVED:.0%} of the set. time / sg is a geometric mean and p is "
        "from a one-sided Wilcoxon signed-rank test, both over the instances that either method solves, "
        "with time-outs as they ran."
    )
    note = " ".join([note, CREDIT, *caveats([series for same_set in sets for series in same_set])])
    return Table("table1", "Table 1: the paper's six sets", columns, rows, note) if rows else None


def table2(study: Sequence[Series]) -> list[Table]:
    """The summary, and the table by instance."""
    same_set = weish_set(study)
    if not same_set:
        return []
    names = {index: result["name"] for series in same_set for index, result in series.results.items()}
    theirs = published(2)
    # Each column's [seconds, nodes] on the instances that it solves.
    ours = {
        series.title: {
            names[i]: [series.seconds(i), series.results[i]["nodes"]] for i in sorted(series.solved)
        }
        for series in same_set
    }
    paper: dict[str, dict[str, list]] = {}
    for (name, method), figures in theirs.items():
        if figures[0] is not None:
            paper.setdefault(f"Bessa et al.: {method}", {})[name] = figures
    rows = _summarise(ours, len(names)) + _summarise(paper, len({name for name, _ in theirs}))
    columns = ["method", "solved", "mean seconds", "geometric seconds", "fastest"]
    columns += ["mean nodes", "geometric nodes", "fewest nodes"]
    note = (
        "Means are over the instances that the method solves, so compare them only where all are solved. "
        "Wins count ties, among our rows and among the paper's. The paper's rows are after fine-tuning and "
        "are computed from its 29 printed instances, with a time printed as 0 taken as 0.5."
    )
    note = " ".join([note, CREDIT, *caveats(same_set)])
    both = ours | paper
    headings = [f"{title} {unit}" for title in both for unit in ("seconds", "nodes")]
    cells = [
        [name, *(cell for column in both.values() for cell in column.get(name, [None, None]))]
        for _, name in sorted(names.items())
    ]
    detail = Table(
        "table2_instances", "Table 2 by instance", ["instance", *headings], cells, "-: not solved."
    )
    return [
        Table("table2", "Table 2: fine-tuning to Weish", columns, rows, note),
        detail.without_blank_columns(),
    ]


def _summarise(columns: dict[str, dict[str, list]], instances: int) -> list[list]:
    rows = []
    for title, solved in columns.items():
        row: list = [title, f"{len(solved)}/{instances}"]
        for unit in range(2):
            values = {name: figures[unit] for name, figures in solved.items()}
            best = {name: min(c[name][unit] for c in columns.values() if name in c) for name in values}
            positive = [value or 0.5 for value in values.values()]
            row += [mean(positive), geometric(positive), sum(values[name] == best[name] for name in values)]
        rows.append(row)
    return rows
