"""The compact encoding: a cell for each share that can matter, and the cells' features."""

import numpy as np

from libc.math cimport fabsf
from libc.stdint cimport int32_t, int64_t, uint8_t

cdef enum:
    WIDTH = 16

FEATURES = WIDTH
DIRECTIONS = 7  # a correction is a learned mix of the first features

# Marginals and shares are measured in profit units. A value that costs more than WORST is simply bad.
cdef float WORST = 3
cdef float[3] TEMPERATURES = [0.02, 0.1, 0.5]
cdef float SOFTMAX_TEMPERATURE = 0.04


cdef inline float squash(float x, float temperature) noexcept nogil:
    return x / (fabsf(x) + temperature)


cdef inline float decay(float loss) noexcept nogil:
    """(1 + x/8)^-8, which is near exp(-x), cheap, and rounds alike on every machine."""
    cdef float y = 1 / (1 + loss * (1 / (8 * SOFTMAX_TEMPERATURE)))
    y *= y
    y *= y
    return y * y


cdef inline void to_margins(float* x, Py_ssize_t size) noexcept nogil:
    """Replace each of two or more numbers by its lead over the best of the others."""
    cdef float best = max(x[0], x[1]), second = min(x[0], x[1])
    cdef Py_ssize_t k
    for k in range(2, size):
        second = max(second, min(best, x[k]))
        best = max(best, x[k])
    for k in range(size):
        x[k] -= second if x[k] == best else best


cdef class Cells:
    """The (constraint, variable, value) triples of a node, ordered by variable, then value.

    Left out are variables with one value or one constraint, whose split is immaterial, and the first value
    of a variable with two, since only the difference counts. For each cell, `slot` is its place in the flat
    shares, and `value`, `variable` and `constraint` number the groups that it belongs to.
    """

    cdef readonly object slot, value, variable, constraint
    cdef readonly Py_ssize_t values, variables, constraints
    cdef const int32_t[::1] edges, degree
    cdef const uint8_t[:, ::1] allowed
    cdef const double[:, ::1] start
    cdef float[:, ::1] fixed
    cdef int32_t[::1] domain
    cdef float[::1] scratch
    cdef double unit

    def __init__(
        self, decomposition, const int32_t[::1] edges, const uint8_t[:, ::1] allowed,
        const double[:, ::1] start, const double[:, ::1] loads, double unit,
    ):
        """`edges` lists the edges by variable; `start` holds shares and `loads` weights, both [E, D]."""
        cdef const int64_t[:, ::1] profits = decomposition.problem.profits
        cdef const int32_t[::1] owner = decomposition.constraint
        cdef Py_ssize_t width = allowed.shape[1], i, k, j, e, v, size, copies, first = 0, count = 0
        self.edges, self.degree, self.allowed = edges, decomposition.degree, allowed
        self.start, self.unit, self.constraints = start, unit, len(decomposition.kernels)
        self.domain = np.empty(width, np.int32)
        self.scratch = np.empty(3 * width, np.float32)
        index = np.empty((4, edges.shape[0] * width), np.int64)
        cdef int64_t[:, ::1] cell = index
        self.fixed = np.empty((edges.shape[0] * width, 3), np.float32)
        cdef double profit, load, share, spread
        for i in range(allowed.shape[0]):
            size, copies = self.open_values(i), self.degree[i]
            if size:
                spread = size / (size - 1.0)  # from "above the mean" to "above the mean of the others"
                profit = 0
                for k in range(size):
                    profit += profits[i, self.domain[k]] / <double>size
                for j in range(copies):
                    e = edges[first + j]
                    load = share = 0
                    for k in range(size):
                        load += loads[e, self.domain[k]] / size
                        share += start[e, self.domain[k]] / size
                    for k in range(size == 2, size):
                        v = self.domain[k]
                        self.place(cell, count + (k - (size == 2)) * copies + j, e * width + v,
                                   self.values + k - (size == 2), owner[e],
                                   (loads[e, v] - load) * spread, (profits[i, v] - profit) * spread / unit,
                                   (start[e, v] - share) * spread * copies / unit)
                count += (size - (size == 2)) * copies
                self.values += size - (size == 2)
                self.variables += 1
            first += copies
        self.slot, self.value, self.variable, self.constraint = index[:, :count]

    cdef inline void place(
        self, int64_t[:, ::1] cell, Py_ssize_t at, int64_t slot, int64_t value, int64_t constraint,
        float load, float profit, float share,
    ) noexcept nogil:
        cell[0, at], cell[1, at], cell[2, at], cell[3, at] = slot, value, self.variables, constraint
        self.fixed[at, 0] = 4 * squash(load, 3)
        self.fixed[at, 1] = 4 * squash(profit, 3)
        self.fixed[at, 2] = 2 * squash(share - profit, 1)

    cdef Py_ssize_t open_values(self, Py_ssize_t i) noexcept nogil:
        """List variable i's values in `domain` and count them; 0 if the variable has no cells."""
        cdef Py_ssize_t v, size = 0
        for v in range(self.allowed.shape[1]):
            if self.allowed[i, v]:
                self.domain[size] = v
                size += 1
        return size if size > 1 and self.degree[i] > 1 else 0

    def features(self, const double[:, ::1] shares, const double[:, ::1] marginals):
        """float32[cells, FEATURES], from the current shares and their max-marginals, both [E, D]."""
        features = np.empty((len(self.slot), WIDTH), np.float32)
        cdef float[:, ::1] x = features
        cdef Py_ssize_t i, size, first = 0, count = 0
        with nogil:
            for i in range(self.allowed.shape[0]):
                size = self.open_values(i)
                if size:
                    self.describe(&x[count, 0], count, first, size, self.degree[i], shares, marginals)
                    count += (size - (size == 2)) * self.degree[i]
                first += self.degree[i]
        return features

    cdef void describe(
        self, float* out, Py_ssize_t count, Py_ssize_t first, Py_ssize_t size, Py_ssize_t copies,
        const double[:, ::1] shares, const double[:, ::1] marginals,
    ) noexcept nogil:
        """Write the features of one variable's cells, which begin at cell `count` and edge `first`."""
        cdef float* margin = &self.scratch[0]
        cdef float* chance = margin + size
        cdef float* joint = chance + size
        cdef float* x
        cdef float[4] mean
        cdef float total, per_copy = 1 / <float>copies
        cdef double per_unit = 1 / self.unit
        cdef Py_ssize_t j, k, t, e, v, cell, skipped = size == 2
        for k in range(size):
            joint[k] = 0
        for j in range(copies):
            e, total = self.edges[first + j], 0
            for k in range(size):
                margin[k] = max(<float>(marginals[e, self.domain[k]] * per_unit), -WORST)
                joint[k] += margin[k]
                chance[k] = decay(-margin[k])
                total += chance[k]
            to_margins(margin, size)
            for k in range(skipped, size):
                v, cell = self.domain[k], (k - skipped) * copies + j
                x = out + cell * WIDTH
                x[0], x[1] = 1, self.fixed[count + cell, 0]
                x[6] = squash(<float>((shares[e, v] - self.start[e, v]) * per_unit), 0.1)
                for t in range(3):
                    x[7 + t] = squash(margin[k], TEMPERATURES[t])
                x[10] = 2 * chance[k] / total
                x[13], x[14], x[15] = self.fixed[count + cell, 1], self.fixed[count + cell, 2], 2 * per_copy
        to_margins(joint, size)
        for k in range(skipped, size):
            x = out + (k - skipped) * copies * WIDTH
            for t in range(4):
                mean[t] = 0
                for j in range(copies):
                    mean[t] += x[j * WIDTH + 7 + t] * per_copy
            for j in range(copies):
                for t in range(4):  # how far this constraint is from the others
                    x[j * WIDTH + 2 + t] = 2 * (x[j * WIDTH + 7 + t] - mean[t])
                x[j * WIDTH + 11] = squash(joint[k], 0.03)
                x[j * WIDTH + 12] = squash(joint[k], 0.3)
