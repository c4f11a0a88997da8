"""Choose the inner loops for this CPU. TIGHTBOUND_SIMD forces a path; all give the same integers."""

import os

from tightbound.errors import InputError


cdef extern from "paths.h":
    int find_path(const char* name, Loops* found)

cdef Loops loops
cdef str current = ""


def available():
    """The paths that this CPU runs, fastest first."""
    cdef Loops found
    return [name for name in ("avx512", "avx2", "baseline", "scalar") if find_path(name.encode(), &found)]


def active():
    return current


def use(str name):
    """Switch the whole process to a path. Not for use while a search runs."""
    global current
    if not find_path(name.encode(errors="replace"), &loops):
        raise InputError(f"TIGHTBOUND_SIMD: this CPU has no path {name!r}; it runs {', '.join(available())}")
    current = name


use(os.environ.get("TIGHTBOUND_SIMD") or available()[0])
