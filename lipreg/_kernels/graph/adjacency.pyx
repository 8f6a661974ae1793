"""Splitting a graph into its components, and listing each vertex's arcs."""

from ..core.workspace cimport Workspace, count_work

import numpy as np


cdef inline int find(int* above, int v) noexcept nogil:
    while above[v] != v:
        above[v] = above[above[v]]
        v = above[v]
    return v


def components(const int[:, ::1] edges, int n):
    """Label the vertices 0, 1, ..., in the order of each component's lowest one."""
    cdef Workspace space = Workspace()
    cdef int[::1] label = np.arange(n, dtype=np.intc)
    cdef int a, b, v, edge, count = 0
    with nogil:
        for edge in range(edges.shape[0]):
            a, b = find(&label[0], edges[edge, 0]), find(&label[0], edges[edge, 1])
            label[max(a, b)] = min(a, b)
            count_work(space, 1)
        for v in range(n):
            if label[v] == v:
                label[v] = count
                count += 1
            else:
                label[v] = label[label[v]]
    return label.base


def group(const int[::1] labels, int count):
    """Return the stable order that sorts the labels, and where each label's run ends."""
    cdef Py_ssize_t[::1] order = np.empty(labels.shape[0], np.intp)
    cdef int[::1] ends = np.zeros(count + 1, np.intc)
    cdef Workspace space = Workspace()
    cdef int k
    with nogil:
        for k in range(labels.shape[0]):
            ends[labels[k] + 1] += 1
        for k in range(count):
            ends[k + 1] += ends[k]
        for k in range(labels.shape[0]):
            order[ends[labels[k]]] = k
            ends[labels[k]] += 1
            count_work(space, 1)
    return order.base, ends.base[:count]


def list_arcs(const int[:, ::1] edges, int n, const int[::1] ends, const int[::1] edge_ends):
    """Return ``first, arcs``, given vertices and edges that are grouped by component.

    Within an arc, both are counted from the start of their component.
    """
    cdef int[::1] first = np.zeros(n + 2, np.intc)
    cdef int[:, ::1] arcs = np.empty((2 * edges.shape[0], 2), np.intc)
    cdef Workspace space = Workspace()
    cdef int v, part, edge, turned, place, start = 0, first_edge = 0
    with nogil:
        for edge in range(edges.shape[0]):
            first[edges[edge, 0] + 2] += 1
            first[edges[edge, 1] + 2] += 1
            count_work(space, 1)
        for v in range(n):
            first[v + 2] += first[v + 1]
        for part in range(ends.shape[0]):
            for edge in range(first_edge, edge_ends[part]):
                for turned in range(2):
                    place = first[edges[edge, turned] + 1]
                    first[edges[edge, turned] + 1] += 1
                    arcs[place, 0] = edges[edge, 1 - turned] - start
                    arcs[place, 1] = 2 * (edge - first_edge) + turned
                count_work(space, 1)
            start, first_edge = ends[part], edge_ends[part]
    return first.base[:n + 1], arcs.base
