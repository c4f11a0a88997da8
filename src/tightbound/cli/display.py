"""Results on standard output: a table for people, or JSON lines for programs."""

import json
import math
from collections.abc import Sequence
from typing import Any

from tightbound.formats.inert import printable


def json_line(record: dict[str, Any]) -> str:
    """Strict JSON, which has no infinity. A label of a type that JSON lacks is given as its text."""
    return json.dumps({key: _finite(value) for key, value in record.items()}, default=str) + "\n"


def _finite(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_finite, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


class Report:
    """Prints each record at once as JSON, or all of them as a table when the block ends, however it ends."""

    def __init__(self, columns: Sequence[str], as_json: bool) -> None:
        self.columns, self.as_json = columns, as_json
        self.records: list[dict[str, Any]] = []

    def add(self, record: dict[str, Any]) -> None:
        self.records.append(record)
        if self.as_json:
            print(json_line(record), end="", flush=True)

    def __enter__(self) -> "Report":
        return self

    def __exit__(self, *_: Any) -> None:
        if self.records and not self.as_json:
            self._print_table()

    def _print_table(self) -> None:
        from rich.console import Console
        from rich.table import Table
        from rich.text import Text

        table = Table(box=None, pad_edge=False)
        for column in self.columns:
            table.add_column(column, justify="left" if isinstance(self.records[0][column], str) else "right")
        for record in self.records:
            table.add_row(*(Text(_cell(column, record[column])) for column in self.columns))
        # Wider than any terminal: rich would otherwise cut digits off to fit.
        Console(width=10_000).print(table)


def _cell(column: str, value: Any) -> str:
    if _finite(value) is None:
        return "-"
    if column == "gap":
        return f"{value:.2%}"
    if column == "seconds":
        return f"{value:.4f}"
    return f"{value:,}" if column == "nodes" else printable(value)
