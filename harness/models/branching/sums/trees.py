"""Balanced k-d trees in arrays. Node 1 is the root, and node n has the halves 2n and 2n + 1."""

import numpy as np

from harness.arrays import Floats, Ints

LEAF = 4


def tree_order(points: Floats, size: int) -> Ints:
    """The leaves, left to right, of a tree over each run of `size` points: a power of two."""
    order, columns = np.arange(len(points)), np.ascontiguousarray(points.T, dtype=np.float32)
    while size > LEAF:
        runs = columns[:, order].reshape(3, -1, size)
        longest = (runs.max(axis=2) - runs.min(axis=2)).argmax(axis=0)
        halved = runs[longest, np.arange(len(longest))].argpartition(size // 2, axis=1)
        order = np.take_along_axis(order.reshape(-1, size), halved, axis=1).ravel()
        size //= 2
    return order


def by_node(values: Floats, size: int, combine: np.ufunc) -> Floats:
    """Rows in tree order, combined within each node. A tree takes 2 `size` / `LEAF` rows."""
    leaves, rest = size // LEAF, values.shape[1:]
    nodes = np.zeros((len(values) // size, 2 * leaves, *rest), values.dtype)
    grouped = values.reshape(-1, leaves, LEAF, *rest)
    nodes[:, leaves:] = combine.reduce([grouped[:, :, member] for member in range(LEAF)])
    while leaves > 1:
        halves = nodes[:, leaves : 2 * leaves]
        nodes[:, leaves // 2 : leaves] = combine(halves[:, ::2], halves[:, 1::2])
        leaves //= 2
    return nodes.reshape(-1, *rest)
