#include "skip.h"

#include <string.h>

#if defined(__GNUC__)
#define BODY static inline __attribute__((always_inline))
/* The compiler splits this into what the target has. The order of the additions is
 * fixed here, so the width does not show in the result. */
typedef double Lanes __attribute__((vector_size(32), aligned(8), may_alias));

BODY double copy_and_sum(const double *from, double *to)
{
    const Lanes *in = (const Lanes *)from;
    Lanes *out = (Lanes *)to, a = in[0], b = in[1], c = in[2], d = in[3];
    Lanes sum = (a + b) + (c + d);
    out[0] = a, out[1] = b, out[2] = c, out[3] = d;
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}
#else
#define BODY static __inline

BODY double copy_and_sum(const double *from, double *to)
{
    double sum[4];
    for (int k = 0; k < 4; k++)
        sum[k] = (from[k] + from[k + 4]) + (from[k + 8] + from[k + 12]);
    memcpy(to, from, LIPREG_CHUNK * sizeof(double));
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}
#endif

#define PARAMETERS                                                              \
    double *dx, double *dy, short *tag, int from, int to, int direction, int count, \
        double shear, double *height, double *width
#define ARGUMENTS dx, dy, tag, from, to, direction, count, shear, height, width

BODY int skip(PARAMETERS)
{
    double left = *height, travelled = *width;
    long long gap = to - from, at = direction > 0 ? from : from - (LIPREG_CHUNK - 1);
    int passed = 0;
    for (; passed + LIPREG_CHUNK <= count; passed += LIPREG_CHUNK) {
        double across = copy_and_sum(dx + at, dx + at + gap);
        double rise = copy_and_sum(dy + at, dy + at + gap) + shear * across;
        memcpy(tag + at + gap, tag + at, LIPREG_CHUNK * sizeof(short));
        if (!(rise < left))
            break;
        left -= rise;
        travelled += across;
        at += direction * LIPREG_CHUNK;
    }
    *height = left;
    *width = travelled;
    return passed;
}

#if defined(__GNUC__) && defined(__x86_64__) && !defined(_WIN32)
__attribute__((target("avx2"))) static int skip_avx2(PARAMETERS)
{
    return skip(ARGUMENTS);
}

int lipreg_skip(PARAMETERS)
{
    return __builtin_cpu_supports("avx2") ? skip_avx2(ARGUMENTS) : skip(ARGUMENTS);
}
#else
int lipreg_skip(PARAMETERS)
{
    return skip(ARGUMENTS);
}
#endif
