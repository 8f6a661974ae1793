# Integers of 128 bits, which not every compiler has. Sums of forces are exact in them.

from libc.math cimport fabs


cdef struct Wide:
    long long high
    unsigned long long low


cdef inline Wide plus(Wide a, Wide b) noexcept nogil:
    return Wide(a.high + b.high + (a.low + b.low < a.low), a.low + b.low)


cdef inline Wide minus(Wide a, Wide b) noexcept nogil:
    return Wide(a.high - b.high - (a.low < b.low), a.low - b.low)


cdef inline Wide negated(Wide a) noexcept nogil:
    return minus(Wide(0, 0), a)


cdef inline bint is_below(Wide a, Wide b) noexcept nogil:
    return a.high < b.high or (a.high == b.high and a.low < b.low)


cdef inline bint is_zero(Wide a) noexcept nogil:
    return a.high == 0 and a.low == 0


cdef inline Wide endless() noexcept nogil:
    """Far beyond any sum that occurs, which is below 2**123."""
    return Wide(1LL << 61, 0)


cdef inline bint is_endless(Wide a) noexcept nogil:
    return a.high >= 1LL << 60


cdef inline Wide wide_of(double value) noexcept nogil:
    """Rounded towards 0."""
    cdef long long high = <long long>(fabs(value) * 2.0**-64)
    cdef Wide size = Wide(high, <unsigned long long>(fabs(value) - high * 2.0**64))
    return negated(size) if value < 0 else size
