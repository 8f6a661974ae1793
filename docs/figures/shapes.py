"""The four functions, on paths and on a tree whose root is on the right."""

import matplotlib.pyplot as plt
import numpy as np

import lipreg

y = np.array([1, 3, 2, 6, 7, 4, 5, 2, 3.0])
chain = np.arange(9), np.append(np.arange(1, 9), -1)
tree = np.array([0, 1, 1, 2, 3, 3, 4, 5, 6]), np.array([1, 3, 3, 4, 6, 6, 7, 8, -1])
figure, axes = plt.subplots(1, 4, figsize=(9, 2.5), sharey=True, layout="constrained")
for ax, name in zip(axes, ["isotonic", "unimodal", "tree_isotonic", "tree_unimodal"], strict=True):
    x, parent = tree if "tree" in name else chain
    graph = [parent] if "tree" in name else []
    s = getattr(lipreg, name)(y, *graph, min_slope=0.2, max_slope=2).values
    ax.plot(x, y, "o", color="0.75")
    ax.plot([x[:-1], x[parent[:-1]]], [s[:-1], s[parent[:-1]]], ".-", color="C0")
    ax.set(title=name, xticks=[], yticks=[])
