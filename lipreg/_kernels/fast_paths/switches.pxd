# The flags of `Workspace.fast_paths`. Users get USUAL. Tests choose, to compare each fast path with
# the paper's algorithm.

cdef enum FastPath:
    POOLING = 1
    WINDOW = 2
    FORGETTING = 4  # in the window
    HEAPS = 8
    HORIZON = 16
    PRUNING = 32
    SHORT = 64
    STACKS = 128
    COARSE = 256
    NEWTON = 512
    SUMMIT = 1024
    ACTIVE_SET = 2048
    SPLITTING = 4096
    CLAMPING = 8192
    USUAL = 16383
    FORCED = 16384  # use the others also where they cannot pay, and let them risk more
    FAULTY = 32768  # spoil each fit before `require_optimal` sees it
