"""One round of the compact network in native code. `compact.Round` is the same function in torch."""

import numpy as np

from libc.math cimport fabsf
from libc.stdint cimport int64_t
from libc.string cimport memset

from tightbound.kernels.simd import active
from tightbound.learning._cells import DIRECTIONS

ctypedef void (*Dense)(const float*, const float*, float*, Py_ssize_t, Py_ssize_t, Py_ssize_t) noexcept nogil

cdef extern from "dense.h" nogil:
    enum: TB_LANES
    void tb_dense_baseline(const float*, const float*, float*, Py_ssize_t, Py_ssize_t, Py_ssize_t) noexcept
    void tb_dense_avx2(const float*, const float*, float*, Py_ssize_t, Py_ssize_t, Py_ssize_t) noexcept
    void tb_dense_avx512(const float*, const float*, float*, Py_ssize_t, Py_ssize_t, Py_ssize_t) noexcept

cdef Py_ssize_t directions = DIRECTIONS


cdef Dense active_dense():
    """The product for the SIMD path that the kernels use."""
    path = active()
    if path == "avx512":
        return tb_dense_avx512
    return tb_dense_avx2 if path == "avx2" else tb_dense_baseline


cdef float[:, ::1] padded(matrix, Py_ssize_t inputs):
    """A torch weight [outputs, inputs], transposed, with zeros up to whole blocks of columns."""
    result = np.zeros((inputs, (len(matrix) + TB_LANES - 1) // TB_LANES * TB_LANES), np.float32)
    result[:matrix.shape[1], :len(matrix)] = matrix.T
    return result


cdef inline void add_row(float* target, const float* source, Py_ssize_t width) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(width):
        target[k] += source[k]


cdef inline void rectify(const float* source, float* target, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(size):
        target[k] = source[k] if source[k] > 0 else 0


cdef class Round:
    """Holds a round's matrices, given in torch's layout. It is never written to, so threads may share it."""

    cdef readonly Py_ssize_t width
    cdef float[:, ::1] embed, own, head
    cdef list pools

    def __init__(self, embed, own, pools, head):
        self.embed = padded(embed, embed.shape[1])
        self.width = self.embed.shape[1]
        self.own, self.head = padded(own, self.width), padded(head, self.width)
        self.pools = [padded(pool, self.width) for pool in pools]

    def __call__(self, const float[:, ::1] x, float[:, ::1] state, groups):
        """Each cell's correction, from its features `x`. `state` [cells, width] moves on in place.

        `groups` has, for each pool, every cell's group and the number of groups. There is at least one cell.
        """
        cdef Py_ssize_t count = x.shape[0], width = self.width
        cdef float[:, ::1] cells = np.empty((count, width), np.float32)
        cdef Dense dense = active_dense()
        with nogil:
            dense(&x[0, 0], &self.embed[0, 0], &state[0, 0], count, x.shape[1], width)
            rectify(&state[0, 0], &cells[0, 0], count * width)
            memset(&state[0, 0], 0, count * width * sizeof(float))
            dense(&cells[0, 0], &self.own[0, 0], &state[0, 0], count, width, width)
        for pool, (group, size) in zip(self.pools, groups):
            self.exchange(dense, cells, pool, group, size, state)
        rectify(&state[0, 0], &state[0, 0], count * width)
        return self.correct(dense, x, state, groups[0][0], groups[0][1])

    cdef exchange(
        self, Dense dense, float[:, ::1] cells, float[:, ::1] matrix, const int64_t[::1] group,
        Py_ssize_t size, float[:, ::1] state,
    ):
        """Add to each cell's state a linear map of its group's mean."""
        cdef Py_ssize_t width = self.width, i, k
        cdef float[::1] room = np.zeros(size * (2 * width + 1), np.float32)
        cdef float* means = &room[0]
        cdef float* messages = means + size * width
        cdef float* members = messages + size * width
        cdef float part
        with nogil:
            for i in range(cells.shape[0]):
                add_row(means + group[i] * width, &cells[i, 0], width)
                members[group[i]] += 1
            for i in range(size):
                part = 1 / max(members[i], 1)
                for k in range(width):
                    means[i * width + k] *= part
            dense(means, &matrix[0, 0], messages, size, width, width)
            for i in range(cells.shape[0]):
                add_row(&state[i, 0], messages + group[i] * width, width)

    cdef correct(
        self, Dense dense, const float[:, ::1] x, float[:, ::1] state, const int64_t[::1] value,
        Py_ssize_t values,
    ):
        cdef Py_ssize_t count = x.shape[0], i, k
        cdef float[:, ::1] mix = np.zeros((count, self.head.shape[1]), np.float32)
        cdef double[:, ::1] sums = np.zeros((values, 2))
        corrections = np.empty(count)
        cdef double[::1] wish = corrections
        cdef float gate, total
        with nogil:
            dense(&state[0, 0], &self.head[0, 0], &mix[0, 0], count, self.width, mix.shape[1])
            for i in range(count):
                total = 0
                for k in range(directions):
                    total += mix[i, k] * x[i, k]
                gate = 1 + mix[i, directions] / (1 + fabsf(mix[i, directions]))
                gate = gate * gate + <float>1e-3
                wish[i], mix[i, directions] = total, gate
                sums[value[i], 0] += gate * wish[i]
                sums[value[i], 1] += gate
            for i in range(count):
                wish[i] = mix[i, directions] * (wish[i] - sums[value[i], 0] / sums[value[i], 1])
        return corrections
