/* Carry whole chunks of entries across a window's gap, with vector instructions. */
#ifndef LIPREG_SKIP_H
#define LIPREG_SKIP_H

#define LIPREG_CHUNK 16

/* Copy chunks from index `from` on to index `to` on, going in `direction` (1 or -1),
 * for as long as they rise by less than *height and `count` entries are not used up.
 * An entry rises by dy + shear * dx. Takes the rise off *height, adds the width to
 * *width, and returns the number of entries passed. It may write one chunk more than
 * that. The results are the same, bit for bit, on every processor. */
int lipreg_skip(double *dx, double *dy, short *tag, int from, int to, int direction,
                int count, double shear, double *height, double *width);

#endif
