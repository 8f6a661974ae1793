/* Carry whole chunks of entries across a window's gap, with vector instructions. */
#ifndef LIPREG_SKIP_H
#define LIPREG_SKIP_H

#include <stddef.h>

#define LIPREG_CHUNK 16

typedef struct {
    double height; /* still to be gained */
    double width;  /* gone so far */
} lipreg_progress;

/* Go from dx[0], base_shear[0] in `direction` (1 or -1), and copy chunks by `gap` places for
 * as long as they rise by less than the height that is left and `count` entries are not
 * used up. An entry rises by dx * (shear - base_shear). Returns the number of entries passed,
 * and may copy one chunk more. The results are the same, bit for bit, on every processor. */
ptrdiff_t lipreg_skip(double *dx, double *base_shear, ptrdiff_t gap, ptrdiff_t direction,
                      ptrdiff_t count, double shear, lipreg_progress *progress);

#endif
