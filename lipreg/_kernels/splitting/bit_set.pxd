# A set of small integers, as a tree of 64-bit words. A bit says that the word below it is not 0.

from libc.string cimport memset

from ..core.workspace cimport Workspace

cdef extern from * nogil:
    """
    #if defined(_MSC_VER)
    #include <intrin.h>
    static __inline int lipreg_highest_bit(unsigned long long word) {
        unsigned long index;
        _BitScanReverse64(&index, word);
        return (int)index;
    }
    #else
    #define lipreg_highest_bit(word) (63 - __builtin_clzll(word))
    #endif
    """
    int highest_bit "lipreg_highest_bit" (unsigned long long word)  # which is not 0

ctypedef unsigned long long Word

cdef enum:
    LEVELS = 5  # enough for 2**30


cdef struct BitSet:
    Word* words[LEVELS]
    int levels  # in use


cdef inline int take_bit_set(Workspace space, int size, BitSet* bits) except -1 nogil:
    """It must be cleared before use."""
    bits.words[0] = <Word*>space.take((size // 32 + 2 * LEVELS) * sizeof(Word))
    return 0


cdef inline void clear(BitSet* bits, int size) noexcept nogil:
    """Make it the empty set of integers below `size`. A smaller one needs fewer levels."""
    size, bits.levels = (size + 63) >> 6, 1
    while size > 1:
        bits.words[bits.levels] = bits.words[bits.levels - 1] + size
        size, bits.levels = (size + 63) >> 6, bits.levels + 1
    memset(bits.words[0], 0, (bits.words[bits.levels - 1] + 1 - bits.words[0]) * sizeof(Word))


cdef inline bint insert(BitSet* bits, int k) noexcept nogil:
    """Say whether it is new."""
    cdef bint is_new = not bits.words[0][k >> 6] >> (k & 63) & 1
    cdef int level
    for level in range(bits.levels):
        bits.words[level][k >> 6] |= 1ULL << (k & 63)
        k >>= 6
    return is_new


cdef inline void discard(BitSet* bits, int k) noexcept nogil:
    cdef Word is_empty = True  # a branch here would be a coin toss
    cdef int level
    for level in range(bits.levels):
        bits.words[level][k >> 6] &= ~(is_empty << (k & 63))
        is_empty, k = bits.words[level][k >> 6] == 0, k >> 6


cdef inline int last_before(const BitSet* bits, int k) noexcept nogil:
    """Or -1."""
    cdef Word word
    cdef int level, below
    for level in range(bits.levels):
        word = bits.words[level][k >> 6] & ((1ULL << (k & 63)) - 1)
        if word:
            k = (k & ~63) + highest_bit(word)
            for below in range(level - 1, -1, -1):
                k = 64 * k + highest_bit(bits.words[below][k])
            return k
        k >>= 6
    return -1
