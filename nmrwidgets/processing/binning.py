"""Fewer points, for estimates that do not need them all."""

from nmrwidgets.core.arrays import Array


def bin_means(values: Array, most: int) -> Array:
    """Average neighbours in equal groups, so that at most ``most`` values are left.

    Points that do not fill a group are left off both ends.
    """
    group = -(-len(values) // most)
    count, spare = divmod(len(values), group)
    means: Array = values[spare // 2 :][: count * group].reshape(count, group).mean(axis=1)
    return means
