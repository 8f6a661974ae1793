"""Cutting sets of cells along staircases."""

from ..core.loss cimport Loss
from ..core.problem cimport Interval, at, bounds_at
from ..core.scalars cimport clamp, greater, lesser
from ..core.workspace cimport count_work, take_doubles
from .thresholds cimport (
    Bracket,
    Census,
    Datum,
    Threshold,
    count_datum,
    empty_census,
    gain_at,
    is_plain,
    mean_of,
    needs_one_cut,
    next_threshold,
    part_of,
    threshold_at,
    whole_bracket,
)


cdef struct Span:
    int start, stop  # columns; both fall from row to row


cdef struct Set:
    Bracket bracket
    int row   # its first
    int rows


cdef struct Table:
    Problem problem
    int columns
    bint greatest
    double* values
    double* stored  # by column
    char* has_gain  # by cell: whether its column had some left, after its row
    Span* cut       # the spans of the set that is being cut
    int* place      # and the cut in each
    # A stack of sets, and one of their spans. They share no cell, so there are at most n of each.
    Set* sets
    Span* spans
    int set_count, span_count


cdef inline Datum datum_at(const Problem* problem, Py_ssize_t v, bint plain) noexcept nogil:
    if plain:
        return Datum(problem.y[v], at(problem.weight, v), Interval(0, 0))
    return Datum(problem.y[v], at(problem.weight, v), bounds_at(problem, v))


cdef inline int take_census(const Table* table, Set set, Census* out, bint plain) noexcept nogil:
    """Return the number of cells."""
    cdef Problem problem = table.problem
    cdef Census census = empty_census()
    cdef Py_ssize_t v, first
    cdef int k, size = 0
    for k in range(set.rows):
        first = <Py_ssize_t>(set.row + k) * table.columns
        for v in range(first + table.cut[k].start, first + table.cut[k].stop):
            count_datum(&census, &set.bracket, &problem.loss, datum_at(&problem, v, plain), plain)
        size += table.cut[k].stop - table.cut[k].start
    out[0] = census
    return size


cdef inline bint find_cut(Table* table, Set set, Threshold t, bint plain) noexcept nogil:
    """Say whether any cell is above it."""
    cdef Problem problem = table.problem
    cdef double* stored = table.stored
    cdef char* has_gain
    cdef double left, debt
    cdef Py_ssize_t c, first
    cdef int k, cut = 0, cleared = table.cut[0].stop
    cdef bint greatest = table.greatest and not plain, found = False
    for k in range(set.rows):
        first, debt = <Py_ssize_t>(set.row + k) * table.columns, 0
        has_gain = table.has_gain + first
        for c in range(table.cut[k].start, cleared):
            stored[c] = 0
        cleared = table.cut[k].start
        for c in range(table.cut[k].stop - 1, cleared - 1, -1):
            left = gain_at(&problem.loss, datum_at(&problem, first + c, plain), t, plain)
            left = (left + stored[c]) + debt
            stored[c], debt = greater(left, 0), lesser(left, 0)
            has_gain[c] = left >= 0 if greatest else left > 0
    for k in range(set.rows - 1, -1, -1):
        has_gain = table.has_gain + <Py_ssize_t>(set.row + k) * table.columns
        cut = max(cut, table.cut[k].start)
        while cut < table.cut[k].stop and not has_gain[cut]:
            cut += 1
        table.place[k] = cut
        found |= cut < table.cut[k].stop
    return found


cdef inline void push_parts(Table* table, Set set, Bracket bracket, bint upper) noexcept nogil:
    cdef Span span, last = Span(table.columns, table.columns)
    cdef int k
    for k in range(set.rows):
        span = table.cut[k]
        span = Span(table.place[k], span.stop) if upper else Span(span.start, table.place[k])
        if span.start < span.stop:
            if span.stop <= last.start or last.start == last.stop:
                table.sets[table.set_count] = Set(bracket, set.row + k, 0)
                table.set_count += 1
            table.sets[table.set_count - 1].rows += 1
            table.spans[table.span_count] = span
            table.span_count += 1
        last = span


cdef inline void set_level(const Table* table, Set set, double level) noexcept nogil:
    cdef Py_ssize_t v, first
    cdef int k
    for k in range(set.rows):
        first = <Py_ssize_t>(set.row + k) * table.columns
        for v in range(first + table.cut[k].start, first + table.cut[k].stop):
            table.values[v] = 0.5 * (table.values[v] + level) if table.greatest else level


cdef inline int split_all(Workspace space, Table* table, bint plain) except -1 nogil:
    cdef const Loss* loss = &table.problem.loss
    cdef Census census
    cdef Set set
    cdef double t
    cdef int k, size
    while table.set_count:
        table.set_count -= 1
        set = table.sets[table.set_count]
        table.span_count -= set.rows
        for k in range(set.rows):
            table.cut[k] = table.spans[table.span_count + k]
        size = take_census(table, set, &census, plain)
        if plain and size == 1:
            t = table.problem.y[<Py_ssize_t>set.row * table.columns + table.cut[0].start]
            set_level(table, set, clamp(t, set.bracket.values.low, set.bracket.values.high))
        elif not next_threshold(&census, &set.bracket, loss, &t):
            set_level(table, set, t)
        elif find_cut(table, set, threshold_at(&table.problem, &census, t), plain) or not (
            plain and needs_one_cut(&table.problem, &census, &set.bracket, t)
        ):
            push_parts(table, set, part_of(&set.bracket, &census, t, False), False)
            push_parts(table, set, part_of(&set.bracket, &census, t, True), True)
        else:
            set_level(table, set, mean_of(&census, &set.bracket))
        count_work(space, size)
    return 0


cdef int split_table(
    Workspace space, const Problem* problem, int columns, bint greatest, double* values
) except -1 nogil:
    cdef Table table
    cdef int k, n = problem.n, rows = n // columns, taken = space.taken
    table.problem, table.columns = problem[0], columns
    table.greatest, table.values = greatest, values
    table.stored, table.has_gain = take_doubles(space, columns), <char*>space.take(n)
    table.cut = <Span*>space.take(rows * sizeof(Span))
    table.place = <int*>space.take(rows * sizeof(int))
    table.sets, table.spans = <Set*>space.take(n * sizeof(Set)), <Span*>space.take(n * sizeof(Span))
    space.taken = taken
    table.sets[0], table.set_count, table.span_count = Set(whole_bracket(problem), 0, rows), 1, rows
    for k in range(rows):
        table.spans[k] = Span(0, columns)
    if is_plain(problem):
        return split_all(space, &table, True)
    return split_all(space, &table, False)


cdef inline void spread(double* values, int n, int columns, int sign) noexcept nogil:
    """Raise them to their envelope, or with a sign of -1 lower them."""
    cdef Py_ssize_t row, c
    cdef double* line
    cdef double reached
    for row in range(n // columns):
        line = values + (row * columns if sign > 0 else n - 1 - row * columns)
        reached = sign * line[0]
        for c in range(columns):
            reached = greater(sign * line[sign * c], reached)
            if row:
                reached = greater(sign * line[sign * (c - columns)], reached)
            line[sign * c] = sign * reached


cdef int clamp_gaps(
    Workspace space, const Problem* problem, int columns, double* values
) except -1 nogil:
    cdef int v, n = problem.n
    cdef double* low = take_doubles(space, 2 * <size_t>n)
    cdef double* high = low + n
    space.taken -= 1
    for v in range(n):
        low[v] = values[v] if at(problem.weight, v) > 0 else at(problem.floor, v)
        high[v] = values[v] if at(problem.weight, v) > 0 else at(problem.ceiling, v)
    spread(low, n, columns, 1)
    spread(high, n, columns, -1)
    for v in range(n):
        low[v] = high[v] = clamp(values[v], low[v], high[v])
    spread(low, n, columns, -1)
    spread(high, n, columns, 1)
    for v in range(n):
        values[v] = 0.5 * (low[v] + high[v])
    return count_work(space, n)
