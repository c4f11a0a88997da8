from libc.stdint cimport int32_t, int64_t, uint8_t

from tightbound.kernels.subproblem cimport Query


cdef struct Sack:
    # The weights sum to at most `capacity`, and to at least `capacity - slack` if slack >= 0.
    int length, width
    const int64_t* weights  # [length, width], at least 0
    int64_t capacity, slack
    int shift  # the DP divides weights and capacity by 2**shift, and then ignores the lower limit
    bint items  # whether every position has two values, the first of them weightless


cdef struct Option:
    # A value other than its layer's lightest, relative to that one.
    int64_t weight, gain
    uint8_t* taken  # by room: whether it won
    int32_t value


cdef struct Stage:
    # A layer that has options. Its row holds, for each room in low..high, the best gain from here on less
    # the sum of the tops from here on. More room than `high` is worth no more.
    int32_t layer, first, stop
    int64_t heaviest, top, low, high
    void* row


cdef struct Packing:
    int count  # of stages; one more, with no options, ends the array
    int64_t room, slack, pad
    int64_t share  # of the lightest values and the tops
    int64_t span  # how far the options' gains reach under 0, summed over the stages
    bint wide  # whether cells need 64 bits
    bint fits  # whether no choice can break the limit
    double deadline
    Stage* stages
    Option* options
    int32_t* lightest  # by layer


cdef int64_t packing_bytes(const Sack* sack) noexcept nogil
cdef bint prepare(
    Packing* packing, const Sack* sack, Query query, const int32_t* order, bint complete, char** work
) noexcept nogil
cdef int64_t table_bytes(const Packing* packing, int first) noexcept nogil
cdef int64_t rolling_bytes(int64_t room) noexcept nogil
cdef int64_t fill(Packing* packing, int first, char* table, char* work) noexcept nogil
cdef int64_t take_all(const Packing* packing, int length, int32_t* choice) noexcept nogil
cdef void trace(const Packing* packing, int length, int32_t* choice) noexcept nogil
cdef void meet(
    const Packing* packing, const Sack* sack, Query query, int64_t best, int64_t* out, char* work
) noexcept nogil
