"""Several workers on one search: threads side by side, or methods in turn."""

from collections.abc import Callable, Iterator
from threading import Thread
from typing import TypeVar

from tightbound.kernels.clock import Clock
from tightbound.search.progress import Progress

T = TypeVar("T")


def share_time(progress: Progress, *searches: Iterator[int]) -> Iterator[int]:
    """Advance whichever search has cost least so far, and yield that cost, until the work is finished."""
    costs = dict.fromkeys(searches, 0)
    while costs and not progress.finished:
        search = min(costs, key=costs.__getitem__)
        cost = next(search, None)
        if cost is None:
            del costs[search]
        else:
            costs[search] += cost
            yield cost


def together(work: Callable[[int], T], threads: int, clock: Clock) -> list[T]:
    """work(0) on this thread, where signals arrive, and the rest on others. An error stops them all."""
    if threads == 1:
        return [work(0)]
    results: dict[int, T] = {}
    errors: list[BaseException] = []

    def guarded(action: Callable[[], object]) -> None:
        try:
            action()
        except BaseException as error:
            errors.append(error)
            clock.stopped = True

    def part(index: int) -> None:
        guarded(lambda: results.update({index: work(index)}))

    others = [Thread(target=part, args=(index,)) for index in range(1, threads)]
    for thread in others:
        guarded(thread.start)
    part(0)
    for thread in others:
        while thread.is_alive():
            guarded(thread.join)
    if errors:
        raise errors[0]
    return [results[index] for index in range(threads)]
