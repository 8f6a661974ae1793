#include "skip.h"

/* The order of the additions is fixed by these four lanes, so the width of the
 * instructions that the compiler picks for them does not show in the result. */
#if defined(__GNUC__)
#define BODY static inline __attribute__((always_inline))
typedef double Lanes __attribute__((vector_size(32), aligned(8), may_alias));
#define LANE(lanes, k) (lanes)[k]
#define EACH(out, a, op, b) out = a op b
#else
#define BODY static __forceinline
typedef struct {
    double lane[4];
} Lanes;
#define LANE(lanes, k) (lanes).lane[k]
#define EACH(out, a, op, b) \
    for (int k = 0; k < 4; k++) LANE(out, k) = LANE(a, k) op LANE(b, k)
#endif

#define TOTAL(lanes) ((LANE(lanes, 0) + LANE(lanes, 2)) + (LANE(lanes, 1) + LANE(lanes, 3)))

#define PARAMETERS \
    double *dx, double *base_shear, ptrdiff_t gap, ptrdiff_t direction, ptrdiff_t count, \
        double shear, lipreg_progress *progress
#define ARGUMENTS dx, base_shear, gap, direction, count, shear, progress

BODY ptrdiff_t skip(PARAMETERS)
{
    Lanes now = {shear, shear, shear, shear}, width = {0, 0, 0, 0};
    double height = progress->height;
    ptrdiff_t passed = 0, at = direction > 0 ? 0 : 1 - LIPREG_CHUNK;
    for (; passed + LIPREG_CHUNK <= count; passed += LIPREG_CHUNK) {
        Lanes widths[4], rise[4];
        for (int q = 0; q < 4; q++) {
            Lanes base = ((Lanes *)(base_shear + at))[q];
            widths[q] = ((Lanes *)(dx + at))[q];
            ((Lanes *)(base_shear + at + gap))[q] = base;
            ((Lanes *)(dx + at + gap))[q] = widths[q];
            EACH(rise[q], now, -, base);
            EACH(rise[q], rise[q], *, widths[q]);
        }
        EACH(rise[0], rise[0], +, rise[1]);
        EACH(rise[2], rise[2], +, rise[3]);
        EACH(rise[0], rise[0], +, rise[2]);
        if (!(TOTAL(rise[0]) < height))
            break;
        height -= TOTAL(rise[0]);
        EACH(widths[0], widths[0], +, widths[1]);
        EACH(widths[2], widths[2], +, widths[3]);
        EACH(widths[0], widths[0], +, widths[2]);
        EACH(width, width, +, widths[0]);
        at += direction * LIPREG_CHUNK;
    }
    progress->height = height;
    progress->width += TOTAL(width);
    return passed;
}

#if defined(__GNUC__) && defined(__x86_64__) && !defined(_WIN32)
__attribute__((target("avx2"))) static ptrdiff_t skip_avx2(PARAMETERS)
{
    return skip(ARGUMENTS);
}

ptrdiff_t lipreg_skip(PARAMETERS)
{
    return __builtin_cpu_supports("avx2") ? skip_avx2(ARGUMENTS) : skip(ARGUMENTS);
}
#else
ptrdiff_t lipreg_skip(PARAMETERS)
{
    return skip(ARGUMENTS);
}
#endif
