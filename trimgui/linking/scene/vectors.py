"""Arithmetic on vectors of two or three dimensions, held as (d, n) so that each axis is contiguous.

x and y form the lateral group of axes and z the axial one. Whatever is learned for each axis is shared within a
group, so that turning a scene about z changes nothing.
"""

import math

import numpy as np

from trimgui.data.arrays import Floats, Ints

Vectors = Floats
"""(d, n)."""

LATERAL = 2
"""The number of lateral axes, which come first."""
TINY = 1e-12


def dot(a: Vectors, b: Vectors) -> Floats:
    return np.asarray(np.einsum("dn,dn->n", a, b))


def squared(vectors: Vectors) -> Floats:
    return dot(vectors, vectors)


def heading(vectors: Vectors) -> Vectors:
    """Unit vectors. A zero vector gets some direction."""
    nudged = vectors + TINY
    return np.asarray(nudged / np.sqrt(squared(nudged)))


def along_and_across(vectors: Vectors, direction: Vectors) -> tuple[Vectors, Vectors]:
    along = dot(vectors, direction) * direction
    return along, vectors - along


def axis_groups(dimensions: int) -> list[slice]:
    return [slice(LATERAL), slice(LATERAL, dimensions)] if dimensions > LATERAL else [slice(LATERAL)]


def group_sizes(dimensions: int) -> Ints:
    return np.array([len(range(dimensions)[group]) for group in axis_groups(dimensions)])


def group_squares(vectors: Vectors) -> Floats:
    """(groups, n): the squared length within each group of axes."""
    return np.array([squared(vectors[group]) for group in axis_groups(len(vectors))])


def per_axis(values: Floats, dimensions: int) -> Floats:
    """From a row for each group of axes to one for each axis."""
    return np.repeat(values, group_sizes(dimensions), axis=0)


def shared(values: Floats) -> Floats:
    """A row for each axis, with each replaced by the mean of its group."""
    return per_axis(np.array([values[group].mean(axis=0) for group in axis_groups(len(values))]), len(values))


def sphere_area(dimensions: int) -> float:
    """Of radius 1."""
    return float(2 * math.pi ** (dimensions / 2) / math.gamma(dimensions / 2))


def ball_volume(dimensions: int) -> float:
    return sphere_area(dimensions) / dimensions
