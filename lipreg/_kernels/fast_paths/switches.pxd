# The flags of `Workspace.fast_paths`. Users get all but FORCED. Tests choose, to compare each
# fast path with the paper's algorithm.

cdef enum FastPath:
    POOLING = 1
    WINDOW = 2
    FORGETTING = 4  # in the window
    HEAPS = 8
    HORIZON = 16
    PRUNING = 32
    SHORT = 64
    STACKS = 128
    FORCED = 256    # use the others also where they cannot pay, and let them risk more
