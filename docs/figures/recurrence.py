"""One step of the recurrence, and the tree that holds the chain."""

import matplotlib.pyplot as plt
import numpy as np

figure, axes = plt.subplot_mosaic("abc;ddd", figsize=(9, 5.2), layout="constrained")
x, y = np.array([-2.5, -1.5, -0.7, 0, 0.8, 1.6]), np.array([-3, -1.2, -0.8, 0, 0.9, 2.8])
cut = np.insert(x + (x > 0) * 1.2, 4, 1.2), np.insert(y, 4, 0)
sheared = cut[0], cut[1] + 0.6 * (cut[0] - 2.7)
steps = {"a": "F and its zero", "b": "cross an edge: cut and shift", "c": "add a vertex: shear"}
for (key, title), chain, before in zip(
    steps.items(), [(x, y), cut, sheared], [None, (x, y), cut], strict=True
):
    ax = axes[key]
    ax.axhline(0, color="0.8", linewidth=0.8)
    if before:
        ax.plot(*before, ":", color="0.5")
    ax.plot(*chain, ".-")
    ax.plot(*((cut[0][3:5], [0, 0]) if key == "b" else (np.interp(0, *chain[::-1]), 0)), "o-")
    ax.set(title=title, xlim=(-3, 3.2), ylim=(-7, 3.5), xticks=[], yticks=[])

ax = axes["d"]
for side in -1, 1:
    start = 0.25
    for height in 0, 0, 0, 1, 2, 3:
        width = 0.22 if height == 0 else 0.45 * 2 ** (height - 1)
        for leaf in range(2**height // 2 or 1):
            left, size = start + 0.45 * leaf, 0.16 if height == 0 else 0.39
            ax.plot(side * np.array([left, left + size]), [0, 0], linewidth=6, color="C0",
                    solid_capstyle="butt")  # fmt: skip
        for level in range(1, height):
            span = 0.45 * 2**level
            for node in np.arange(start, start + width - 0.01, span) + span / 2 - 0.03:
                xs = side * (node + span / 4 * np.array([-1, 0, 1]))
                ax.plot(xs, [level - 1, level, level - 1], color="0.4", zorder=1)
                ax.plot(xs[1], level, "o", color="0.4")
        start += width + 0.1
ax.plot(0, 0, "o", color="C1")
for at, text in (0, "the zero"), (0.7, "pieces"), (1.45, "a block"), (3.6, "an AVL tree of blocks"):
    ax.text(at, -0.35, text, ha="center", va="top")
ax.set(title="a message: an ACT held open at its zero", ylim=(-0.9, 2.4))
ax.axis("off")
