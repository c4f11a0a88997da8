"""The paper's three claims, each put to the results at the paper's own level of significance."""

from collections.abc import Iterator, Sequence

from tightbound.experiments.report.paper import paper_sets, weish_set
from tightbound.experiments.report.study import Series, baseline, compare, group
from tightbound.experiments.report.table import Table

LEVEL = 0.001
LEARNED = ("learn-all", "learn-all-sg", "learn-root-sg")
HARDEST = "mkp100"


def claims_table(study: Sequence[Series]) -> Table | None:
    rows = [*_learning_shortens(study), *_learned_root(study), *_fine_tuning(study)]
    columns = ["claim", "set", "method", "against", "instances", "time ratio", "p", "holds"]
    note = (
        f"A claim holds if the one-sided Wilcoxon test on times gives p < {LEVEL}, with no correction for "
        "choosing the best of three methods. The learned root's claim needs all three of a network's rows."
    )
    return Table("claims", "The paper's claims", columns, rows, note) if rows else None


def _row(claim: str, series: Series, against: Series) -> list:
    test = compare(series, against)
    verdict = "yes" if test.p is not None and test.p < LEVEL else "no"
    if 0.5 ** len(test.ratios) >= LEVEL:  # even a win on every instance would not be significant
        verdict = "too few instances"
    return [claim, series.label, series.title, against.title, len(test.ratios), test.ratio, test.p, verdict]


def _by_network(same_set: Sequence[Series]) -> list[list[Series]]:
    return group([series for series in same_set if series.solver in LEARNED], lambda series: series.variant)


def _learning_shortens(study: Sequence[Series]) -> Iterator[list]:
    """On each set, the best of a network's three methods against sg; and, beyond the paper, lookup's pair."""
    for same_set in paper_sets(study):
        if sg := baseline(same_set):
            for learned in _by_network(same_set):
                rows = [_row("learning shortens solving", series, sg) for series in learned]
                yield min(rows, key=lambda row: 1.0 if row[6] is None else row[6])
        for plain in (series for series in same_set if series.solver == "lookup"):
            for series in (series for series in same_set if series.solver == "learn-lookup"):
                yield _row("learning shortens lookup search (ours)", series, plain)


def _learned_root(study: Sequence[Series]) -> Iterator[list]:
    """On the largest knapsacks, learn-root-sg against sg and against the same network's other methods."""
    for same_set in paper_sets(study):
        if same_set[0].problem == HARDEST and (sg := baseline(same_set)):
            for learned in _by_network(same_set):
                for root in (series for series in learned if series.solver == "learn-root-sg"):
                    for rival in (series for series in [sg, *learned] if series is not root):
                        yield _row("a learned root is best on the hardest knapsacks", root, rival)


def _fine_tuning(study: Sequence[Series]) -> Iterator[list]:
    """Each fine-tuned method against sg, and against itself before fine-tuning."""
    same_set = weish_set(study)
    for tuned in (series for series in same_set if series.settings.get("finetune_epochs")):
        before = tuned.settings | {"finetune_epochs": 0}
        for rival in same_set:
            if rival is baseline(same_set) or rival.settings == before:
                yield _row("fine-tuning transfers to Weish", tuned, rival)
