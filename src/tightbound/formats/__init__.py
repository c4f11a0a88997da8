"""Models from files, told apart by their content."""

from tightbound.formats.reading import FORMATS, read
from tightbound.formats.writing import write

__all__ = ["FORMATS", "read", "write"]
