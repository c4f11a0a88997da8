from libc.stdint cimport int32_t, int64_t, uint8_t

from tightbound.kernels.subproblem cimport Query


cdef struct Sack:
    # The weights sum to at most `capacity`, and to at least `capacity - slack` if slack >= 0.
    int length, width
    const int64_t* weights  # [length, width], at least 0
    int64_t capacity, slack
    int shift  # the DP divides weights and capacity by 2**shift, and then ignores the lower limit


cdef struct Option:
    # A value that may beat its layer's lightest one, relative to that one.
    int64_t weight, gain
    uint8_t* taken  # by room: whether it won
    int32_t value


cdef struct Layer:
    int32_t position, lightest
    int32_t first, stop  # its options
    int64_t heaviest  # the most that it adds to the lightest value's weight
    int64_t usable  # the most room that it and the later layers can use
    # From here to the end, the lightest values weigh `weight` and earn `share`. With `room` left beyond
    # that weight, the best completion is share + row[room], the room clamped to low..high.
    int64_t weight, share, low, high
    void* row


cdef struct Packing:
    int length
    int64_t room, slack, pad
    bint wide
    Layer* layers  # [length + 1]
    Option* options


cdef int64_t packing_bytes(const Sack* sack) noexcept nogil
cdef bint prepare(
    Packing* packing, const Sack* sack, Query query, const int32_t* order, bint complete, char** work
) noexcept nogil
cdef int64_t table_bytes(const Packing* packing, int first) noexcept nogil
cdef int64_t rolling_bytes(int64_t room) noexcept nogil
cdef int64_t fill(Packing* packing, int first, char* table, char* work) noexcept nogil
cdef void trace(const Packing* packing, int32_t* choice) noexcept nogil
cdef void meet(const Packing* packing, const Sack* sack, Query query, int64_t* out, char* work) noexcept nogil
