# Sides, and arithmetic that compiles to single instructions.

cdef enum:
    LEFT = 0
    RIGHT = 1


cdef inline int sign_of(int side) noexcept nogil:
    return 2 * side - 1


cdef inline double lesser(double a, double b) noexcept nogil:
    return a if a < b else b


cdef inline double greater(double a, double b) noexcept nogil:
    return a if a > b else b


cdef inline double clamp(double value, double low, double high) noexcept nogil:
    """Where low > high, high wins."""
    return lesser(greater(value, low), high)
