"""The sub-problem of a Regular constraint: a longest path through the unrolled automaton."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t

from tightbound.kernels.simd cimport loops, whole_blocks
from tightbound.kernels.subproblem cimport (
    NARROW, NONE, Moves, Query, Subproblem, Table, address, carve, cell, nothing, widen,
)


cdef struct Paths:
    # Layer k's allowed values are entries k * width onward, counts[k] of them.
    int32_t* counts
    int32_t* values
    int32_t* columns
    int64_t* gains  # relative to the layer's best share, so never above 0
    int64_t* rest  # by layer: the best shares from there on
    char* rows  # [length + 1, states] cells: the best completion, less `rest`
    bint wide


cdef class Automaton(Subproblem):
    """A deterministic automaton that reads symbols[position, value]; -1 means no symbol or no transition.

    targets is [states, symbols]. Inside, undefined transitions lead to one added dead state.
    """

    cdef const int32_t* targets  # [symbols, states]
    cdef const int32_t* symbols  # [length, width]
    cdef const uint8_t* accepting
    cdef int64_t states, start, dead
    cdef tuple arrays

    def __init__(
        self, const int32_t[:, :] targets, const int32_t[:, :] symbols, int start, accepting, int width
    ):
        cdef int q, a, k, count = targets.shape[0], alphabet = targets.shape[1]
        if not 0 <= start < count or len(accepting) != count or symbols.shape[1] > width:
            raise ValueError("the automaton's start, accepting states or symbols do not fit its table")
        self.length, self.width, self.coarsening = symbols.shape[0], width, 1
        self.start, self.dead, self.states = start, count, whole_blocks(count + 1)
        # The last column is for values with no symbol.
        own_targets = np.empty((alphabet + 1, self.states), np.int32)
        own_symbols = np.empty((self.length, width), np.int32)
        own_accepting = np.zeros(self.states, np.uint8)
        own_accepting[:count] = accepting
        self.arrays = own_targets, own_symbols, own_accepting
        cdef int32_t* to = <int32_t*>address(own_targets)
        cdef int32_t* column = <int32_t*>address(own_symbols)
        for a in range(alphabet + 1):
            for q in range(self.states):
                to[a * self.states + q] = (
                    targets[q, a] if a < alphabet and q < count and 0 <= targets[q, a] < count else count
                )
        for k in range(self.length):
            for a in range(width):
                column[k * width + a] = (
                    symbols[k, a] if a < symbols.shape[1] and 0 <= symbols[k, a] < alphabet else alphabet
                )
        self.targets, self.symbols, self.accepting = to, column, <uint8_t*>address(own_accepting)
        self.cells = (self.length + 1) * self.states
        self.work_bytes = 8 * self.cells + 24 * self.states + (self.length + 1) * (16 * width + 12) + 640

    cdef int64_t backward(self, Query query, Paths* paths, char** work) noexcept nogil:
        """Fill `paths`, and return the best value or NONE."""
        cdef int k, v, at, count, length = self.length, width = self.width
        cdef int64_t best, worst, span = 0
        cdef const uint8_t* allowed
        paths.counts = <int32_t*>carve(work, 4 * length)
        paths.values = <int32_t*>carve(work, 4 * length * width)
        paths.columns = <int32_t*>carve(work, 4 * length * width)
        paths.gains = <int64_t*>carve(work, 8 * length * width)
        paths.rest = <int64_t*>carve(work, 8 * (length + 1))
        paths.rows = carve(work, 8 * self.cells)
        cdef Paths own = paths[0]
        own.rest[length] = 0
        for k in range(length - 1, -1, -1):
            at, allowed = k * width, query.allowed + query.scope[k] * width
            best, worst, count = NONE, -NONE, 0
            for v in range(width):
                own.values[at + count] = v
                count += allowed[v] != 0
            for v in range(at, at + count):
                own.gains[v] = query.shares[at + own.values[v]]
                own.columns[v] = self.symbols[at + own.values[v]]
                best, worst = max(best, own.gains[v]), min(worst, own.gains[v])
            if not count:
                best = worst = 0
            for v in range(at, at + count):
                own.gains[v] -= best
            own.counts[k], own.rest[k] = count, own.rest[k + 1] + best
            span += best - worst
        paths.wide = span >= NARROW
        if paths.wide:
            fill(self, paths, <int64_t*>paths.rows)
        else:
            fill(self, paths, <int32_t*>paths.rows)
        best = read(paths, self.start)
        return NONE if best == NONE else best + paths.rest[0]

    cdef int64_t maximize(self, Query query, int32_t* choice, char* work) noexcept nogil:
        cdef Paths paths
        cdef int64_t best = self.backward(query, &paths, &work), state = self.start, wanted, target
        cdef int k, o
        if best == NONE:
            return NONE
        for k in range(self.length):
            wanted = read(&paths, k * self.states + state)
            for o in range(k * self.width, k * self.width + paths.counts[k]):
                target = self.targets[paths.columns[o] * self.states + state]
                if read(&paths, (k + 1) * self.states + target) + paths.gains[o] == wanted:
                    choice[k], state = paths.values[o], target
                    break
        return best

    cdef int64_t marginals(self, Query query, int64_t* out, char* work) noexcept nogil:
        cdef Paths paths
        cdef int64_t best = self.backward(query, &paths, &work)
        if best != NONE and paths.wide:
            meet(self, &paths, <int64_t*>paths.rows, out, work)
        elif best != NONE:
            meet(self, &paths, <int32_t*>paths.rows, out, work)
        return best

    cdef void row_cells(self, const int32_t* order, int64_t* out) noexcept nogil:
        cdef int k
        for k in range(self.length):
            out[k] = self.states

    cdef Table table(self, Query query, const int32_t* order, int first):
        cdef StateTable table = StateTable.__new__(StateTable)
        table.owner, table.start, table.nbytes = self, self.start, self.work_bytes
        table.memory = np.empty(self.work_bytes, np.uint8)
        cdef char* work = <char*>address(table.memory)
        table.best = self.backward(query, &table.paths, &work)
        return table

    def arcs(self, allowed):
        """[length - 1, width, width]: whether an accepted path within `allowed` takes the two values in turn."""
        targets, symbols, accepting = self.arrays
        steps = np.where(np.asarray(allowed, bool)[:, :, None], targets[symbols], self.dead)
        alive = np.empty((self.length + 1, self.states), bool)
        alive[self.length] = accepting
        for k in reversed(range(self.length)):
            alive[k] = alive[k + 1][steps[k]].any(axis=0)
        arcs = np.zeros((max(self.length - 1, 0), self.width, self.width), np.uint8)
        reached = np.array([self.start])
        for k in range(self.length - 1):
            middle = steps[k][:, reached]
            arcs[k] = alive[k + 2][steps[k + 1]][:, middle].any(axis=2).T
            reached = np.unique(middle)
        return arcs


cdef inline int64_t read(const Paths* paths, int64_t at) noexcept nogil:
    return widen((<int64_t*>paths.rows)[at]) if paths.wide else widen((<int32_t*>paths.rows)[at])


cdef void fill(Automaton self, const Paths* paths, cell* rows) noexcept nogil:
    cdef int64_t q, states = self.states
    cdef int k, at
    for q in range(states):
        rows[self.length * states + q] = 0 if self.accepting[q] else nothing(rows)
    for k in range(self.length - 1, -1, -1):
        at = k * self.width
        if cell is int32_t:
            loops.transit32(
                rows + k * states, rows + (k + 1) * states, self.targets, paths.columns + at,
                paths.gains + at, paths.counts[k], states, nothing(rows),
            )
        else:
            loops.transit64(
                rows + k * states, rows + (k + 1) * states, self.targets, paths.columns + at,
                paths.gains + at, paths.counts[k], states, NONE,
            )


cdef void meet(Automaton self, const Paths* paths, cell* rows, int64_t* out, char* work) noexcept nogil:
    """Run forward over the states that lie on an accepted path, joining each step with the backward rows."""
    cdef int64_t states = self.states, q
    cdef cell* reached = <cell*>carve(&work, 8 * states)
    cdef cell* values = <cell*>carve(&work, 8 * states)
    cdef int32_t* live = <int32_t*>carve(&work, 4 * states)
    cdef const int32_t* targets
    cdef cell none = nothing(rows), best, value, gain
    cdef int k, o, j, count = 1
    live[0], values[0] = self.start, 0
    for k in range(self.length):
        rows += states
        for q in range(states):
            reached[q] = none
        for o in range(self.width):
            out[k * self.width + o] = NONE
        for o in range(k * self.width, k * self.width + paths.counts[k]):
            targets, gain, best = self.targets + paths.columns[o] * states, <cell>paths.gains[o], none
            for j in range(count):
                q, value = targets[live[j]], values[j] + gain
                reached[q] = max(reached[q], value)
                best = max(best, value + rows[q])
            if best > none:
                out[k * self.width + paths.values[o]] = best + paths.rest[0]
        count = 0
        for q in range(self.dead):
            live[count], values[count] = q, reached[q]
            count += (reached[q] > none) & (rows[q] > none)


cdef class StateTable(Table):
    cdef Automaton owner
    cdef Paths paths
    cdef object memory

    cdef void step(self, int layer, Moves* moves) noexcept nogil:
        # The dead state has no completion, so `look` is what rejects a child.
        cdef const int32_t* symbols = self.owner.symbols + layer * self.owner.width
        cdef const int32_t* targets = self.owner.targets
        cdef int64_t states = self.owner.states
        cdef Moves block = moves[0]
        cdef int j
        for j in range(block.count):
            block.after[j] = targets[
                symbols[block.values[j]] * states + block.before[block.parents[j] * block.stride]
            ]

    cdef void look(self, int layer, int count, const int64_t* states, int64_t* bounds) noexcept nogil:
        cdef Paths paths = self.paths
        cdef int64_t row = layer * self.owner.states, rest = paths.rest[layer]
        cdef int j
        for j in range(count):
            bounds[j] = max(bounds[j] + rest + read(&paths, row + states[j]), NONE)
