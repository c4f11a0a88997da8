from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec


cdef inline double now() noexcept nogil:
    cdef timespec time
    clock_gettime(CLOCK_MONOTONIC, &time)
    return time.tv_sec + 1e-9 * time.tv_nsec


cdef class Clock:
    cdef double started, deadline, next_poll
    cdef unsigned long owner
    cdef public bint stopped

    cdef int check(self) except -1 nogil
