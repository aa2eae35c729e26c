"""Fitting all the blobs of a canvas together.

Each blob takes Gauss–Newton steps on its own patch, from which all the others have been subtracted, over a tilted
background. Its step allows for the step that its nearest neighbour is about to take, so that touching blobs settle
as fast as lone ones.
"""

from dataclasses import asdict, replace

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, group_bounds
from trimgui.detection.gaussians.blobs import (
    COLUMNS,
    DEPTH,
    HEIGHT,
    PLACE,
    SHEAR,
    SIZE,
    STRETCH,
    TOUCHING_SIGMAS,
    Blobs,
    Shape,
    X,
    Y,
    Z,
    axes,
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
from trimgui.neighbours import pairs_within

LEAST_SIGMA = 0.45
_ROUNDS = 6
_TAIL = 4.0  # degrees of freedom of the Student-t priors on size and elongation
_MISMATCH = 0.04  # no real spot follows a Gaussian more closely than this share of its height
_LEAST_WEIGHT = 0.04
_SETTLED, _FINEST_STEP = 0.7, 0.05  # in standard errors, and in standard deviations
# Steps are shares of the height, standard deviations of the blob, or logarithms. None is trusted beyond this.
_LONGEST_STEP = np.where(np.arange(len(COLUMNS)) < SIZE, 0.8, 0.5)
# One over the square of the step that is plausible without any data; the shape's own come from its prior.
_PLACE_STIFFNESS = 0.5
_NEIGHBOUR_STIFFNESS = 7.0
_SLACK = 1e-6


def fit(canvas: Canvas, blobs: Blobs, shape: Shape, moving: Flags) -> Blobs:
    """Settle the `moving` blobs and those they touch. All are, and stay, subtracted from the canvas.

    A blob that outgrows the largest patch (an edge or a filament) or fades away ends with a score of 0.
    """
    blobs = blobs.copy()
    moved, lost = _settle(canvas, blobs, _nearest(blobs, shape), shape, moving)
    blobs["score"][moved] = _scores(canvas, blobs[moved], shape)
    blobs["score"][lost] = 0
    return blobs


def _settle(canvas: Canvas, blobs: Blobs, neighbour: Ints, shape: Shape, moving: Flags) -> tuple[Flags, Flags]:
    """Step the blobs in place. Gives those that have moved, and those that are lost."""
    if compiled():
        return kernels.settle(canvas.layout, _for_kernels(shape), blobs, neighbour, moving)
    moved, lost = np.zeros((2, len(blobs)), bool)
    for _ in range(_ROUNDS):
        moving = (moving | moving[neighbour]) & ~lost
        if not len(rows := moving.nonzero()[0]):
            break
        before = blobs[rows]
        after = blobs[rows]
        step = np.zeros((len(rows), len(COLUMNS)))
        for part, patch in canvas.by_patch(before, sparse=True):
            own = rows[part]
            step[part], after["error"][part] = _step(
                canvas, before[part], blobs[neighbour[own]], neighbour[own] != own, shape, patch
            )
        after["values"] = values = _advance(before["values"], step)
        canvas.exchange(before, after)
        blobs[rows] = after
        moved[rows] = True
        # The standard error of a step is about 1 / clarity.
        clarity = values[:, HEIGHT] * np.exp(values[:, SIZE]) / after["noise"]
        lost[rows] = (axes(values)[1] > canvas.longest) | (clarity < _SETTLED)
        moving[rows] = abs(step).max(axis=1) > np.maximum(_SETTLED / clarity, _FINEST_STEP)
    return moved, lost


def _for_kernels(shape: Shape) -> kernels.FitModel:
    return kernels.FitModel(
        **asdict(shape),
        tail=_TAIL,
        mismatch=_MISMATCH,
        least_weight=_LEAST_WEIGHT,
        settled=_SETTLED,
        finest_step=_FINEST_STEP,
        place_stiffness=_PLACE_STIFFNESS,
        neighbour_stiffness=_NEIGHBOUR_STIFFNESS,
        slack=_SLACK,
        least_sigma=LEAST_SIGMA,
        longest_step=tuple(_LONGEST_STEP),
        rounds=_ROUNDS,
    )


def shape_cost(values: Floats, shape: Shape) -> Floats:
    """Minus twice the log prior of each blob's size and elongation."""
    size = (values[:, SIZE] - np.log(shape.sigma)) / shape.size_spread
    stretch = elongation(values) / shape.stretch_spread
    return np.asarray((_TAIL + 1) * np.log1p(size**2 / _TAIL) + (_TAIL + 2) * np.log1p(stretch**2 / _TAIL))


def misfit(canvas: Canvas, blobs: Blobs, shape: Shape) -> Floats:
    """The χ² that the background leaves on the patch of each of `blobs`, whatever is subtracted there now."""
    return np.asarray(_products(canvas, blobs, shape)[:, 1, 1] / _tolerance(blobs))


def _scores(canvas: Canvas, blobs: Blobs, shape: Shape) -> Floats:
    """The best height at the present place and shape, over its standard error if only background were there."""
    energy, overlap = _products(canvas, blobs, replace(shape, shot=0.0))[:, 0].T
    height = blobs["values"][:, HEIGHT]
    score = (energy + overlap) / np.sqrt(np.maximum(energy, _SLACK)) * height / blobs["noise"]
    return np.asarray(score / shape.skew(height))


def _products(canvas: Canvas, blobs: Blobs, shape: Shape) -> Floats:
    """The 2 x 2 inner products of each blob's profile and its residual, both less their best background."""
    if compiled():
        return kernels.products(canvas.layout, _for_kernels(shape), blobs)
    products = np.zeros((len(blobs), 2, 2))
    for rows, patch in canvas.by_patch(blobs):
        part = blobs[rows]
        light = profile(part["values"], canvas.origins(part), patch)
        residual, weight = _weighted(canvas, part, light, shape, patch)
        gram = _gram([light[:, None], residual[:, None], *_ground(canvas, part, shape, patch)], weight)
        ground = np.linalg.solve(gram[:, 2:, 2:] + _SLACK * np.eye(gram.shape[1] - 2), gram[:, 2:, :2])
        products[rows] = gram[:, :2, :2] - gram[:, :2, 2:] @ ground
    return products


def _nearest(blobs: Blobs, shape: Shape) -> Ints:
    """Each blob's nearest neighbour among those that touch it, or itself."""
    places = shape.rounded(blobs)
    first, second = pairs_within(blobs["frame"], places, TOUCHING_SIGMAS * shape.sigma)
    order = np.lexsort((np.linalg.norm(places[first] - places[second], axis=1), first))[group_bounds(first)[:-1]]
    nearest = np.arange(len(blobs))
    nearest[first[order]] = second[order]
    return nearest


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


def _step(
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
    tolerance = _tolerance(blobs)
    images = [residual[:, None], derivatives[:count], neighbour, *_ground(canvas, blobs, shape, patch)]
    gram = _gram(images, weight) / tolerance[:, None, None]
    normal = gram[:, 1:, 1:]
    stiffness, pull = _prior(values, shape)
    diagonal = np.einsum("nii->ni", normal)
    diagonal += _SLACK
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
    return step, np.sqrt(variance[:, PLACE]) * _widths(values) * (blobs["noise"] / values[:, HEIGHT])[:, None]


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


def _widths(values: Floats) -> Floats:
    return np.asarray(np.exp(values[:, [SIZE, SIZE, DEPTH]]))


def _derivatives(values: Floats, origin: Ints, patch: Patch) -> Stack:
    """How a blob of height 1 changes with each of its `_varying` values."""
    centre = values[:, PLACE] - origin
    xx, yy, xy, zz = precision(values)
    x, y, z = centre.T
    sigma, _, depth = _widths(values).T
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


def _tolerance(blobs: Blobs) -> Floats:
    """The variance of a pixel about the model, in units of the blob's height."""
    return np.asarray((blobs["noise"] / blobs["values"][:, HEIGHT]) ** 2 + _MISMATCH**2)


def _advance(values: Floats, step: Floats) -> Floats:
    """Take as much of each step as the linear model can be trusted for."""
    step = step / np.maximum(abs(step / _LONGEST_STEP).max(axis=1, keepdims=True), 1)
    step[:, HEIGHT] *= values[:, HEIGHT]
    step[:, PLACE] *= _widths(values)
    moved: Floats = values + step
    moved[:, [SIZE, DEPTH]] = np.maximum(moved[:, [SIZE, DEPTH]], np.log(LEAST_SIGMA))
    return moved
