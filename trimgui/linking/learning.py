"""Soft EM: every parameter again, from the probabilities of the links. Weak priors keep small movies sane."""

from dataclasses import replace

import numpy as np

from trimgui.data.arrays import Flags, Floats, Ints, sums
from trimgui.linking import model as priors
from trimgui.linking.appearance import STRENGTH_CLASSES, learn_covariance
from trimgui.linking.factors import false_weight
from trimgui.linking.links import Links
from trimgui.linking.model import DIFFUSING, LOG_SPEEDS, RUNNING, STILL, Model
from trimgui.linking.motion import RunPairs, log_speeds, pause_terms, student
from trimgui.linking.neighbours import squared
from trimgui.linking.propagation import Beliefs, Factors
from trimgui.linking.scene import SPANS, Scene

_PRIOR_COUNT = 5.0
_CLASS_PRIOR_COUNT = 30.0
_WORTH_COUNTING = 0.01
_SAMPLE = 12_000
_TAILS = (3.0, 5.0, 8.0, 16.0, 40.0)
# Left free, the running mode turns into a second, wider diffusion.
_LEAST_PERSISTENCE, _MOST_TURNS, _WIDEST_RUN = 0.55, 0.15, 0.25


def learn_pauses(scene: Scene, links: Links, beliefs: Beliefs, model: Model) -> Model:
    rows = _sample(beliefs.modes[STILL] + beliefs.modes[DIFFUSING])
    links, weights = links.take(rows), beliefs.modes[:RUNNING, rows]
    terms, step2 = pause_terms(scene, links), squared(links.velocity) * links.span**2
    variances = np.einsum("mk,kn->mn", model.pause, terms)
    tail, stretch = _best_tail((step2 / variances).ravel(), weights.ravel(), model.tails[0])
    pause = model.pause * stretch
    for mode in (STILL, DIFFUSING):
        for _ in range(2):
            variance = np.einsum("k,kn->n", pause[mode], terms)
            robust = (tail + 2) / (tail + step2 / variance)
            pause[mode] *= _variance_update(pause[mode], terms, robust * step2 / 2, weights[mode])
    pause = np.maximum(pause, [scene.least_noise, scene.least_noise / 100])
    return replace(model, pause=pause, tails=np.array([tail, model.tails[1]]))


def learn_runs(scene: Scene, links: Links, pairs: RunPairs, probability: Floats, model: Model) -> Model:
    rows = _sample(probability)
    weight, terms, surprise, first = probability[rows], pairs.terms[:, rows], pairs.surprise[rows], pairs.first[rows]
    along, across = np.einsum("ak,kn->an", model.run, terms)
    distance2 = surprise.real**2 / along + surprise.imag**2 / across
    tail, stretch = _best_tail(distance2, weight, model.tails[1])
    robust = (tail + 2) / (tail + distance2 / stretch)
    run, memory = model.run * stretch, model.memory.copy()
    for axis, (part, variance) in enumerate(((np.real, along), (np.imag, across))):
        clues = np.array([part(links.recalled[first]), part(links.guided[first])])
        weighted = clues * (weight * robust / variance)
        normal = np.einsum("in,jn->ij", weighted, clues) + _PRIOR_COUNT * np.eye(2)
        memory[axis] = np.clip(
            np.linalg.solve(normal, np.einsum("in,n->i", weighted, part(pairs.change[rows]))), 0, 0.9
        )
        for _ in range(3):
            run[axis] *= _variance_update(run[axis], terms, robust * part(surprise) ** 2, weight)
    run = np.clip(run, [6 * scene.least_noise, 1e-5, 1e-4, 1e-5], [np.inf, _WIDEST_RUN, _WIDEST_RUN, np.inf])
    return replace(model, run=run, memory=memory, tails=np.array([model.tails[0], tail]))


def learn_speeds(links: Links, beliefs: Beliefs, model: Model) -> Model:
    """A smoothed histogram, mixed with a wide one so that no speed becomes impossible."""
    width = LOG_SPEEDS[1] - LOG_SPEEDS[0]
    bins = np.clip((log_speeds(links.velocity) - LOG_SPEEDS[0]) / width + 0.5, 0, len(LOG_SPEEDS) - 1).astype(np.int64)
    counts = sums(bins, beliefs.modes[RUNNING] * (links.span == 1), len(LOG_SPEEDS)) + 2 * model.speeds
    total = counts.sum()
    wide_share = 0.01 + _PRIOR_COUNT / (total + _PRIOR_COUNT) / 2
    speeds = (1 - wide_share) * _blurred(counts, max(0.1, 0.6 * total**-0.2)) + wide_share * _blurred(counts, 0.8)
    return replace(model, speeds=speeds + 1e-9)


def learn_switching(beliefs: Beliefs, runs_going_on: float, model: Model) -> Model:
    counts = beliefs.switches + _PRIOR_COUNT * priors.PRIOR_SWITCH
    turns = beliefs.switches[RUNNING, RUNNING]
    counts[RUNNING, RUNNING] += runs_going_on
    stops = counts[RUNNING, :RUNNING].sum()
    counts[RUNNING, RUNNING] = max(counts[RUNNING, RUNNING], stops * _LEAST_PERSISTENCE / (1 - _LEAST_PERSISTENCE))
    turn = np.clip((turns + 0.03 * _PRIOR_COUNT) / (turns + runs_going_on + _PRIOR_COUNT), 0.002, _MOST_TURNS)
    start = beliefs.modes.sum(axis=1) + 1
    switch = counts / counts.sum(axis=1, keepdims=True)
    return replace(model, switch=switch, turn=np.array([turn]), start=start / start.sum())


def learn_flow(kernels: Floats, fresh: Floats, model: Model) -> Model:
    """The kernels' weights, from how well each foretold the first steps of runs."""
    rows = _sample(fresh)
    kernels, fresh, flow = kernels[:, rows], fresh[rows], model.flow
    for _ in range(8):
        flow = flow * np.einsum("kn,n->k", kernels, fresh / np.einsum("k,kn->n", flow, kernels)) + [
            _PRIOR_COUNT,
            *[0.2] * 4,
        ]
        flow = flow / flow.sum()
    return replace(model, flow=flow)


def learn_presence(scene: Scene, links: Links, factors: Factors, beliefs: Beliefs, model: Model) -> Model:
    """Detection, survival, births and false spots, counted where the frames around a spot could show them."""
    count, link = len(scene), beliefs.link
    open_ahead = np.all([scene.is_observed(span) for span in SPANS], axis=0)
    open_behind = np.all([scene.is_observed(-span) for span in SPANS], axis=0)
    false = beliefs.alone * false_weight(scene, model) / factors.alone
    linked = sums(links.source, link, count)
    frames_linked = sums(links.source, link * links.span, count)
    staying = np.maximum(1 - false - sums(links.target, beliefs.left, count), linked)
    everyone = np.ones(count)

    def share(hits: Floats, trials: Floats, where: Flags, prior: float) -> Floats:
        return _by_class(scene.strength[where], hits[where], trials[where], prior)

    detection = np.clip(share(linked, frames_linked, open_ahead, priors.PRIOR_DETECTION), 0.3, 0.999)
    seen_again = share(linked, staying, open_ahead, priors.PRIOR_SURVIVAL)
    survival = model.survival
    for _ in range(4):
        unseen = survival * (1 - detection)
        survival = np.clip(seen_again / (detection * sum(unseen ** (span - 1) for span in SPANS)), 0.3, 0.999)
    return replace(
        model,
        detection=detection,
        survival=survival,
        birth=share(beliefs.born + beliefs.alone - false, everyone, open_behind, priors.PRIOR_BIRTH),
        false=np.minimum(share(false, everyone, everyone > 0, priors.PRIOR_FALSE), 0.98),
    )


def learn_likeness(scene: Scene, links: Links, beliefs: Beliefs, model: Model) -> Model:
    link = beliefs.link
    rows = _sample(link)
    before, after = scene.features[links.source[rows]], scene.features[links.target[rows]]
    return replace(model, covariance=learn_covariance(before, after, link[rows]))


def _sample(probability: Floats) -> Ints:
    rows = np.flatnonzero(probability > _WORTH_COUNTING)
    return rows[:: len(rows) // _SAMPLE + 1]


def _variance_update(coefficients: Floats, terms: Floats, squares: Floats, weight: Floats) -> Floats:
    """Factors that move `coefficients @ terms` towards the variance of `squares`, keeping each one positive."""
    variance = np.einsum("k,kn->n", coefficients, terms)
    responsibility = coefficients[:, None] * terms * (weight / variance)
    return np.asarray((np.einsum("kn,n->k", responsibility, squares / variance) + 1) / (responsibility.sum(axis=1) + 1))


def _best_tail(distance2: Floats, weight: Floats, tail: float) -> tuple[float, float]:
    """The likeliest degrees of freedom, and the factor on the variance that keeps the median distance as it is."""

    def stretch(other: float) -> float:
        return float(tail * (4 ** (1 / tail) - 1) / (other * (4 ** (1 / other) - 1)))

    def fit(other: float) -> float:
        density = student(distance2 / stretch(other), np.array(stretch(other)), other)
        return float((weight * np.log(density + 1e-300)).sum())

    best = max(_TAILS, key=fit) if weight.sum() > 300 else tail
    return best, stretch(best)


def _blurred(counts: Floats, spread: float) -> Floats:
    smooth = (np.exp(-0.5 * (np.subtract.outer(LOG_SPEEDS, LOG_SPEEDS) / spread) ** 2) * counts).sum(axis=1)
    return np.asarray(smooth / smooth.sum())


def _by_class(strength: Ints, hits: Floats, trials: Floats, prior: float) -> Floats:
    overall = (hits.sum() + _PRIOR_COUNT * prior) / (trials.sum() + _PRIOR_COUNT)
    hit_counts, trial_counts = (sums(strength, values, STRENGTH_CLASSES) for values in (hits, trials))
    return np.asarray((hit_counts + _CLASS_PRIOR_COUNT * overall) / (trial_counts + _CLASS_PRIOR_COUNT))
