"""The methods by name."""

from collections.abc import Callable

from tightbound.search.job import Job
from tightbound.search.paper import PaperMethod
from tightbound.search.tuned import tuned_search

# Those whose name starts with "learn" get a predictor.
METHODS: dict[str, Callable[[Job], None]] = {
    "auto": tuned_search,
    "lookup": tuned_search,
    "learn-lookup": tuned_search,
    "sg-tuned": tuned_search,
    "cp": PaperMethod(None),
    "sg": PaperMethod((59, 10)),
    "learn-all": PaperMethod((0, 0), predicts_every_node=True),
    "learn-all-sg": PaperMethod((5, 2), predicts_every_node=True),
    "learn-root-sg": PaperMethod((59, 10)),
}
