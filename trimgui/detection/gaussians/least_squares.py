"""The weighted least-squares problem on each blob's patch: its model, its background and its prior."""

from dataclasses import asdict
from typing import Any

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints
from trimgui.detection.gaussians.blobs import (
    COLUMNS,
    DEPTH,
    HEIGHT,
    PLACE,
    SHEAR,
    SIZE,
    STRETCH,
    Blobs,
    Shape,
    X,
    Y,
    Z,
    elongation,
    precision,
)
from trimgui.detection.gaussians.canvas import (
    BY_X,
    BY_XX,
    BY_Y,
    BY_Z,
    ONE,
    TERMS,
    Canvas,
    Patch,
    bell,
    monomials,
    on_patch,
    profile,
    quadratic,
)
from trimgui.detection.image.filters import Stack
from trimgui.kernels import compiled
from trimgui.kernels import fitting as kernels

_TAIL = 4.0  # degrees of freedom of the Student-t priors on size and elongation
_MISMATCH = 0.04  # no real spot follows a Gaussian more closely than this share of its height
_LEAST_WEIGHT = 0.04
# One over the square of the step that is plausible without any data; the shape's own come from its prior.
_PLACE_STIFFNESS = 0.5
_NEIGHBOUR_STIFFNESS = 7.0
SLACK = 1e-6


def find_steps(
    canvas: Canvas, blobs: Blobs, neighbours: Blobs, touching: Flags, shape: Shape, patch: Patch
) -> tuple[Floats, Floats]:
    """A step for each blob (HEIGHT as a share, the place in standard deviations), and its position error."""
    values = blobs["values"]
    origin = canvas.origins(blobs)
    count = len(blobs)
    own = _varying(patch)
    derivatives = _derivatives(
        np.concatenate([values, neighbours["values"][touching]]), np.concatenate([origin, origin[touching]]), patch
    )
    residual, weight = _weighted(canvas, blobs, derivatives[:count, HEIGHT], shape, patch)
    dimensions = np.count_nonzero(own <= Z) - 1
    shared = np.count_nonzero(own <= SIZE)
    neighbour = np.zeros((count, shared, patch.size), np.float32)
    neighbour[touching] = derivatives[count:, :shared]
    tolerance = tolerance_of(blobs)
    images = [residual[:, None], derivatives[:count], neighbour, *_ground(canvas, blobs, shape, patch)]
    gram = _gram(images, weight) / tolerance[:, None, None]
    normal = gram[:, 1:, 1:]
    stiffness, pull = _prior(values, shape)
    diagonal = np.einsum("nii->ni", normal)
    diagonal += SLACK
    diagonal[:, : len(own)] += stiffness[:, own]
    diagonal[:, len(own) : len(own) + shared] += _NEIGHBOUR_STIFFNESS
    # Solving for a unit vector along each axis as well gives the variances of the place.
    place = np.arange(X, X + dimensions)
    wanted = np.zeros((count, normal.shape[1], 1 + dimensions))
    wanted[:, :, 0] = gram[:, 0, 1:]
    wanted[:, place, place] = 1
    wanted[:, : len(own), 0] += pull[:, own]
    solved = np.linalg.solve(normal, wanted)
    step = np.zeros_like(values)
    variance = np.zeros_like(values)
    step[:, own] = solved[:, : len(own), 0]
    variance[:, place] = abs(solved[:, place, place]) / tolerance[:, None]
    return step, np.sqrt(variance[:, PLACE]) * widths(values) * (blobs["noise"] / values[:, HEIGHT])[:, None]


def inner_products(canvas: Canvas, blobs: Blobs, shape: Shape) -> Floats:
    """The 2 x 2 inner products of each blob's profile and its residual, both less their best background."""
    if compiled():
        return kernels.products(canvas.layout, for_kernels(shape), blobs)
    products = np.zeros((len(blobs), 2, 2))
    for rows, patch in canvas.by_patch(blobs):
        part = blobs[rows]
        light = profile(part["values"], canvas.origins(part), patch)
        residual, weight = _weighted(canvas, part, light, shape, patch)
        gram = _gram([light[:, None], residual[:, None], *_ground(canvas, part, shape, patch)], weight)
        ground = np.linalg.solve(gram[:, 2:, 2:] + SLACK * np.eye(gram.shape[1] - 2), gram[:, 2:, :2])
        products[rows] = gram[:, :2, :2] - gram[:, :2, 2:] @ ground
    return products


def shape_cost(values: Floats, shape: Shape) -> Floats:
    """Minus twice the log prior of each blob's size and elongation."""
    size = (values[:, SIZE] - np.log(shape.sigma)) / shape.size_spread
    stretch = elongation(values) / shape.stretch_spread
    return np.asarray((_TAIL + 1) * np.log1p(size**2 / _TAIL) + (_TAIL + 2) * np.log1p(stretch**2 / _TAIL))


def tolerance_of(blobs: Blobs) -> Floats:
    """The variance of a pixel about the model, in units of the blob's height."""
    return np.asarray((blobs["noise"] / blobs["values"][:, HEIGHT]) ** 2 + _MISMATCH**2)


def widths(values: Floats) -> Floats:
    return np.asarray(np.exp(values[:, [SIZE, SIZE, DEPTH]]))


def for_kernels(shape: Shape, **stepping: Any) -> kernels.FitModel:
    return kernels.FitModel(
        **asdict(shape),
        **stepping,
        tail=_TAIL,
        mismatch=_MISMATCH,
        least_weight=_LEAST_WEIGHT,
        place_stiffness=_PLACE_STIFFNESS,
        neighbour_stiffness=_NEIGHBOUR_STIFFNESS,
        slack=SLACK,
    )


def _prior(values: Floats, shape: Shape) -> tuple[Floats, Floats]:
    """`shape_cost` as springs on the `COLUMNS`: their stiffness, and how they pull now."""
    sizes = [SIZE, DEPTH]
    form = [STRETCH, SHEAR]
    offset = np.zeros_like(values)
    stiffness = np.zeros_like(values)
    offset[:, sizes] = values[:, sizes] - np.log([shape.sigma, shape.depth])
    offset[:, form] = values[:, form]
    stiffness[:, PLACE] = _PLACE_STIFFNESS
    stiffness[:, sizes] = (_TAIL + 1) / (_TAIL * shape.size_spread**2 + offset[:, sizes] ** 2)
    stiffness[:, form] = (_TAIL + 2) / (_TAIL * shape.stretch_spread**2 + elongation(values)[:, None] ** 2)
    return stiffness, -stiffness * offset


def _varying(patch: Patch) -> Ints:
    """The columns of `values` that a patch can tell, which are also the `TERMS` that vary on it."""
    return np.array([column for column in COLUMNS if patch.depth or column not in (Z, DEPTH)])


def _ground(canvas: Canvas, blobs: Blobs, shape: Shape, patch: Patch) -> list[Stack]:
    """The images (n or 1, terms, pixels) of which the background under each blob is a sum."""
    terms = _varying(patch)
    images = [monomials(patch)[None, terms if shape.rough else terms[terms < BY_XX]]]
    if blobs["ridge"].any():
        # A shaft as wide as a spot that runs through the blob, and the change of that image with its width.
        across_y, across_x = (blobs["ridge"] * [1, -1] / shape.sigma).T
        centre = blobs["values"][:, PLACE] - canvas.origins(blobs)
        zz = np.full(len(blobs), shape.depth**-2)
        exponent = on_patch(quadratic(across_x**2, across_y**2, across_x * across_y, zz, centre), patch)
        images.append(bell(exponent)[:, None] * np.stack([np.ones_like(exponent), exponent], axis=1))
    return images


def _derivatives(values: Floats, origin: Ints, patch: Patch) -> Stack:
    """How a blob of height 1 changes with each of its `_varying` values."""
    centre = values[:, PLACE] - origin
    xx, yy, xy, zz = precision(values)
    x, y, z = centre.T
    sigma, _, depth = widths(values).T
    mean = np.sqrt(1 + elongation(values) ** 2)
    scale = sigma**-2
    zero = np.zeros(len(values))
    stretch = scale * values[:, STRETCH] / mean
    shear = scale * values[:, SHEAR] / mean
    weights = np.zeros((len(values), len(COLUMNS), len(TERMS)), np.float32)
    weights[:, HEIGHT, ONE] = 1
    weights[:, X, [ONE, BY_X, BY_Y]] = (sigma * np.array([-xx * x - xy * y, xx, xy])).T
    weights[:, Y, [ONE, BY_X, BY_Y]] = (sigma * np.array([-xy * x - yy * y, xy, yy])).T
    weights[:, Z, [ONE, BY_Z]] = (depth * np.array([-zz * z, zz])).T
    weights[:, SIZE] = -2 * quadratic(xx, yy, xy, zero, centre)
    weights[:, STRETCH] = quadratic(stretch - scale, stretch + scale, zero, zero, centre)
    weights[:, SHEAR] = quadratic(shear, shear, -scale, zero, centre)
    weights[:, DEPTH] = -2 * quadratic(zero, zero, zero, zz, centre)
    return (weights[:, _varying(patch)] @ monomials(patch)) * profile(values, origin, patch)[:, None]


def _weighted(canvas: Canvas, blobs: Blobs, light: Stack, shape: Shape, patch: Patch) -> tuple[Stack, Stack]:
    """Each blob's patch in units of its height, and its pixels' weights: less where `light` adds shot noise."""
    height = blobs["values"][:, [HEIGHT]].astype(np.float32)
    residual = canvas.patches(blobs, patch) / height
    outside = np.isnan(residual)
    weight = np.maximum(1 / (1 + np.float32(shape.shot) * height * light), np.float32(_LEAST_WEIGHT))
    weight[outside] = residual[outside] = 0
    # Single precision would lose a faint spot on a bright ground.
    residual -= residual.sum(axis=1, keepdims=True) / np.count_nonzero(weight, axis=1, keepdims=True).astype(np.float32)
    return residual, weight


def _gram(images: list[Stack], weight: Stack) -> Floats:
    """The weighted inner products of all the images of each blob."""
    ends = np.cumsum([each.shape[1] for each in images]).tolist()
    columns = np.empty((len(weight), ends[-1], weight.shape[1]), np.float32)
    root = np.sqrt(weight)[:, None]
    for each, end in zip(images, ends, strict=True):
        np.multiply(each, root, out=columns[:, end - each.shape[1] : end])
    return np.asarray(columns @ columns.swapaxes(1, 2), np.float64)
