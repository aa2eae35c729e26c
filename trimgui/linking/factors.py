"""From the model and the candidate links to the weights of the graph."""

import numpy as np

from trimgui.data.arrays import Floats
from trimgui.linking.appearance import likeness
from trimgui.linking.links import Constraints, Links
from trimgui.linking.model import RUNNING, Model
from trimgui.linking.motion import RunPairs, first_step_density, pause_densities
from trimgui.linking.neighbours import Vectors
from trimgui.linking.propagation import Factors
from trimgui.linking.scene import LONGEST_LINK, SPANS, Scene

_INSIST = 1e9


def make_factors(scene: Scene, links: Links, model: Model, pairs: RunPairs | None, constraints: Constraints) -> Factors:
    """Without `pairs`, a run's step ignores the one before."""
    from scipy.sparse import csr_array

    detection, survival = model.detection[scene.strength], model.survival[scene.strength]
    ahead = _next_seen(scene, detection, survival, 1)
    seen_next = (ahead * [scene.is_observed(span) for span in SPANS]).sum(axis=0)
    behind = _next_seen(scene, detection, survival, -1)
    seen_before = (behind * [scene.is_observed(-span) for span in SPANS]).sum(axis=0)
    usually_seen = survival * detection * sum((survival * (1 - detection)) ** (span - 1) for span in SPANS)

    real = scene.density * (1 - model.false[scene.strength])
    birth = scene.density * model.birth[scene.strength] + real * np.maximum(usually_seen - seen_before, 0)
    death = 1 - seen_next
    # Where the user has cut, a track is expected to end; otherwise the loose ends would grasp at any straw.
    death[constraints.cut[:, 0]], birth[constraints.cut[:, 1]] = 1.0, real[constraints.cut[:, 1]]

    weight = ahead[np.minimum(links.span, LONGEST_LINK) - 1, links.source]
    weight *= likeness(scene.features[links.source], scene.features[links.target], model.covariance)
    weight *= _real_over_expected(scene, links, model)
    step = np.array([*pause_densities(scene, links, model), first_step_density(links, model)])
    if len(constraints.kept):
        kept = constraints.keep(links.source, links.target)
        step[:, kept] += 1 / _INSIST
        weight[kept] *= _INSIST**2

    switch, onward = model.switch.copy(), csr_array((len(links), len(links)))
    if pairs is not None:
        switch[RUNNING, RUNNING] *= model.turn[0]
        goes_on = (model.switch[RUNNING, RUNNING] - switch[RUNNING, RUNNING]) * pairs.density * weight[pairs.second]
        rows = np.concatenate([[0], np.cumsum(np.bincount(pairs.first, minlength=len(links)))])
        onward = csr_array((goes_on, pairs.second, rows), shape=onward.shape)
    came_in = _outside(scene, scene.position[links.source] - links.velocity)
    goes_out = _outside(scene, scene.position[links.target] + links.velocity)
    return Factors(
        source=links.source,
        target=links.target,
        alone=false_weight(scene, model) + birth * death,
        birth=birth,
        death=death,
        entry=came_in * (real * seen_before)[links.source] * (model.start[RUNNING] * model.switch[RUNNING, RUNNING]),
        exit=goes_out * seen_next[links.target] * model.switch[RUNNING, RUNNING],
        step=step * weight,
        start=model.start,
        switch=switch,
        onward=onward,
    )


def false_weight(scene: Scene, model: Model) -> Floats:
    return np.asarray(scene.density * model.false[scene.strength])


def _next_seen(scene: Scene, detection: Floats, survival: Floats, direction: int) -> Floats:
    """Per span and spot: pS^span · (1 − pD)^(frames missed) · pD. A dropped frame is no miss."""
    chances, unseen = [], survival
    for span in SPANS:
        chances.append(unseen * detection)
        unseen = unseen * survival * (1 - detection * scene.is_observed(direction * span))
    return np.array(chances)


def _real_over_expected(scene: Scene, links: Links, model: Model) -> Floats:
    """Weak spots are rarer among organelles than among spots, unless the link's source foretells a weak one."""
    real = 1 - model.false[scene.strength]
    foretold = float(np.clip(model.covariance[0, 0], 0, 1)) if model.covariance.size else 0.0
    return np.asarray(real[links.target] / (foretold * real[links.source] + (1 - foretold) * real.mean()))


def _outside(scene: Scene, places: Vectors) -> Floats:
    x, y = scene.position.real, scene.position.imag
    beyond = (places.real < x.min()) | (places.real > x.max()) | (places.imag < y.min()) | (places.imag > y.max())
    return np.where(beyond, 1.0, 0.0)
