"""The automaton dynamic program: longest paths through the automaton unrolled along its scope."""

from tightbound.kernels.clock cimport now
from tightbound.kernels.simd cimport loops
from tightbound.kernels.subproblem cimport NARROW, NONE, carve, cell, nothing


cdef int64_t paths_bytes(const Machine* machine) noexcept nogil:
    return (machine.length + 4) * (8 * machine.states + machine.width * sizeof(Arcs) + 16) + 704


cdef inline bint late(const Machine* machine, const Paths* paths) noexcept nogil:
    return machine.states * machine.width > 1 << 12 and now() >= paths.deadline


cdef int64_t backward(
    const Machine* machine, Query query, Paths* paths, int32_t* forced, char** work
) noexcept nogil:
    """Fill `paths`, and return the best value or NONE.

    Given `forced`, the leading layers that have one value each are walked instead, and it gets those values.
    """
    cdef int k, v, only, count, length = machine.length, width = machine.width
    cdef int64_t best, worst, share, span = 0, earned = 0
    cdef const uint8_t* allowed
    cdef Arcs* arcs
    paths.counts = <int32_t*>carve(work, 4 * length)
    paths.arcs = <Arcs*>carve(work, (length + 1) * width * sizeof(Arcs))
    paths.rest = <int64_t*>carve(work, 8 * (length + 1))
    paths.first, paths.state, paths.deadline = 0, machine.start, query.deadline
    for k in range(length if forced else 0):
        allowed, count, only = query.allowed + query.scope[k] * width, 0, 0
        for v in range(width):
            count, only = count + allowed[v], only + v * allowed[v]
        if count != 1:
            break
        forced[k], earned, paths.first = only, earned + query.shares[k * width + only], k + 1
        paths.state = machine.targets[machine.symbols[k * width + only] * machine.states + paths.state]

    paths.rest[length] = earned
    for k in range(length - 1, paths.first - 1, -1):
        allowed, arcs = query.allowed + query.scope[k] * width, paths.arcs + k * width
        best, worst, count = NONE, -NONE, 0
        for v in range(width):
            arcs[count].value = v
            count += allowed[v]
        if not count:
            return NONE
        for v in range(count):
            share = query.shares[k * width + arcs[v].value]
            best, worst = max(best, share), min(worst, share)
        for v in range(count):
            only = k * width + arcs[v].value
            arcs[v].targets = machine.targets + machine.symbols[only] * machine.states
            arcs[v].gain, arcs[v].offset = query.shares[only] - best, 0
        paths.counts[k], paths.rest[k], span = count, paths.rest[k + 1] + best, span + best - worst
    paths.wide = span >= NARROW
    paths.rows = carve(work, (8 if paths.wide else 4) * (length + 1) * machine.states)
    if paths.wide:
        fill(machine, paths, <int64_t*>paths.rows)
    else:
        fill(machine, paths, <int32_t*>paths.rows)
    if late(machine, paths):
        return NONE
    best = read(paths, paths.first * machine.states + paths.state)
    return NONE if best == NONE else best + paths.rest[paths.first]


cdef inline void transit(cell* out, const cell* after, const Arcs* arcs, int count, int64_t states) noexcept nogil:
    if cell is int32_t:
        loops.transit32(out, after, arcs, count, states, nothing(out))
    else:
        loops.transit64(out, after, arcs, count, states, NONE)


cdef void fill(const Machine* machine, const Paths* paths, cell* rows) noexcept nogil:
    cdef int64_t q, states = machine.states
    cdef cell* row = rows + machine.length * states
    cdef int k
    for q in range(states):
        row[q] = nothing(rows) * (not machine.accepting[q])
    for k in range(machine.length - 1, paths.first - 1, -1):
        if late(machine, paths):
            return
        row -= states
        if machine.group:
            fill_product(machine, paths, k, row)
        else:
            transit(row, row + states, paths.arcs + k * machine.width, paths.counts[k], states)


cdef void fill_product(const Machine* machine, const Paths* paths, int k, cell* row) noexcept nogil:
    """A value takes each group of states into one group, so a long row is many short ones."""
    cdef const Arcs* arcs = paths.arcs + k * machine.width
    cdef Arcs* brief = paths.arcs + machine.length * machine.width
    cdef int64_t first = 0, group = machine.group, last = machine.states - group
    cdef const int32_t* outer = machine.outer
    cdef const int32_t* inner = machine.inner
    cdef int64_t o, value, count, options = paths.counts[k]
    while first <= last:
        count = 0
        for o in range(options):
            value = arcs[o].value
            brief[count].targets, brief[count].gain = inner + value * group, arcs[o].gain
            brief[count].offset = outer[value]
            count += outer[value] != last  # the last group is the first factor's dead state
        transit(row + first, row + machine.states, brief, count, group)
        first, outer = first + group, outer + machine.width


cdef void trace(const Machine* machine, const Paths* paths, int32_t* choice) noexcept nogil:
    """The best path's values from the first layer filled."""
    cdef int64_t wanted, state = paths.state
    cdef const Arcs* arcs
    cdef int k
    for k in range(paths.first, machine.length):
        wanted, arcs = read(paths, k * machine.states + state), paths.arcs + k * machine.width
        while read(paths, (k + 1) * machine.states + arcs.targets[state]) + arcs.gain != wanted:
            arcs += 1
        choice[k], state = arcs.value, arcs.targets[state]


cdef void meet(const Machine* machine, const Paths* paths, int64_t* out, char* work) noexcept nogil:
    """The max-marginals of the supported values, from the first layer filled."""
    if paths.wide:
        meet_cells(machine, paths, <int64_t*>paths.rows, out, work)
    else:
        meet_cells(machine, paths, <int32_t*>paths.rows, out, work)


cdef void meet_cells(
    const Machine* machine, const Paths* paths, cell* rows, int64_t* out, char* work
) noexcept nogil:
    # Run forward over the states that lie on an accepted path, joining each step with the backward rows.
    cdef int64_t q, j, count = 1, states = machine.states
    cdef cell* reached = <cell*>carve(&work, 8 * states)
    cdef cell* values = <cell*>carve(&work, 8 * states)
    cdef int32_t* live = <int32_t*>carve(&work, 4 * states)
    cdef Arcs arcs
    cdef cell none = nothing(rows), best, value
    cdef int k, o
    live[0], values[0], rows = paths.state, 0, rows + paths.first * states
    for k in range(paths.first, machine.length):
        if late(machine, paths):
            return
        rows += states
        for q in range(states):
            reached[q] = none
        for o in range(paths.counts[k]):
            arcs, best = paths.arcs[k * machine.width + o], none
            for j in range(count):
                q, value = arcs.targets[live[j]], values[j] + <cell>arcs.gain
                reached[q] = max(reached[q], value)
                best = max(best, value + rows[q])
            if best > none:
                out[k * machine.width + arcs.value] = best + paths.rest[paths.first]
        count = 0
        for q in range(machine.dead):
            live[count], values[count] = q, reached[q]
            count += (reached[q] > none) & (rows[q] > none)
