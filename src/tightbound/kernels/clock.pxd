cdef class Clock:
    cdef double started, deadline, next_poll
    cdef unsigned long owner
    cdef public bint stopped

    cdef int check(self) except -1 nogil
