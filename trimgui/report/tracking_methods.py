"""How the tracks were made: the algorithms, their sources, and the values that were used."""

from dataclasses import asdict

import numpy as np

from trimgui.data.parameters import QUANTITIES, Parameters
from trimgui.data.project import Project
from trimgui.data.result import Result, SpotSearch
from trimgui.data.version import VERSION
from trimgui.data.wording import counted
from trimgui.report.measures import number

_ASSOCIATION = "with association probabilities from belief propagation (Williams and Lau 2014)"
_LINKING = {
    "whole-movie": "over the whole movie. Candidate links to nearby detections up to three frames later were weighed "
    "under a model of runs, pauses, missed and false detections, by loopy belief propagation (Williams and Lau 2014) "
    "with a fractional correction (Chertkov and Yedidia 2013), and accepted in order of probability",
    "filter": "frame by frame, with a Gaussian-mixture cardinalized probability hypothesis density (CPHD) filter that "
    f"allows for false detections (Vo et al. 2007; after Maroulas and Nebenführ 2015), {_ASSOCIATION}",
    "phd": "frame by frame, with a Gaussian-mixture probability hypothesis density (PHD) filter (Vo and Ma 2006), "
    f"{_ASSOCIATION}",
    "paper": "frame by frame, with the Gaussian-mixture cardinalized probability hypothesis density (CPHD) filter and "
    "the constants of Maroulas and Nebenführ 2015, less its extra factor pD on detected components, and with the "
    "mixture's weight kept through pruning and labels added to form tracks",
}
_GAPS = (
    "The ends of tracks were joined to later starts in the same way, under a model in which organelles hide and "
    "return, or overlap."
)
_SECOND_LOOK = "The image along each such gap was weighed as evidence."
_LIFETIMES = "Where tracks showed a typical lifetime, the odds of links were corrected by a fitted Weibull law."
_COUNT = (
    "The number of organelles in each frame is from a cardinalized probability hypothesis density filter "
    "(Vo et al. 2007; after Maroulas and Nebenführ 2015)."
)
_SMOOTHING = "Positions were smoothed with a Rauch–Tung–Striebel smoother (Rauch et al. 1965)."
_TOUCHING = (
    "Organelles that touched were told apart by the conservation of their signal (after Jaqaman et al. 2008), with the "
    "forward–backward algorithm over the contents of each outline."
)
_BRANCHING = "Fissions and fusions were found in the same way, and kept if they were more likely than not."
STATES = "Steps were called runs or pauses by the Viterbi algorithm (Viterbi 1967), under a model fitted to the tracks."
_MEASURED_AGAIN = ("position_error", "diffusion", "run_speed")
"""The results give these from the finished tracks, so the linker's own working values are not stated beside them."""


def tracking_sentences(project: Project) -> list[str]:
    result = project.result
    corrections = sum(edit.kind not in ("check", "uncheck", "skip") for edit in project.edits)
    if result is None or (result.method == "imported" and not corrections):
        return [f"The tracks that came with the file were analysed in TRIM {VERSION}."]
    if result.method in ("by-hand", "imported"):
        made = "were made by hand" if result.method == "by-hand" else "that came with the file were corrected by hand"
        return [f"The tracks {made} in TRIM {VERSION}."]
    sentences = _finding(project, project.spot_search, result) if project.spot_search else []
    sentences += [*_faults(result), *_linking(project, result)]
    if result.parameters and result.method != "paper":
        sentences.append(_learning(project, result, result.parameters))
    if project.settings.also_channel:
        sentences.append(f"Channel {project.settings.also_channel} was tracked too, with values learned from it.")
    if result.cardinality is not None and result.method == "whole-movie":
        sentences.append(_COUNT)
    if corrections:
        sentences.append(f"{counted(corrections, 'correction was', 'corrections were')} made by hand.")
    return sentences


def _finding(project: Project, search: SpotSearch, result: Result) -> list[str]:
    sentences = []
    movie = project.movie
    masks = project.source.masks_path
    if movie is not None and movie.slices > 1 and result.spots.dimensions == 2:
        sentences.append(f"The {movie.slices} slices of each time point were projected by maximum.")
    if search.frames:
        sentences.append(f"The movie stores frames twice, so its {len(search.frames):,} distinct ones were used.")
    if search.objects == "masks":
        source = f"the masks in {masks.name}" if masks else "the movie, which is a mask"
        return [*sentences, f"Objects were the labelled pieces of {source}, each placed at its centroid."]
    return [*sentences, *_detection(project, search, result)]


def _detection(project: Project, search: SpotSearch, result: Result) -> list[str]:
    given = project.settings.spots
    channel = f" in channel {project.channel}" if project.channel else ""
    channel += " (chosen by TRIM)" * (project.found_channel is not None and bool(channel))
    channel += " in three dimensions" * (result.spots.dimensions == 3)
    polarity = search.polarity.capitalize()
    level = f"above {number(search.threshold)} times the local noise"
    spots = f"{polarity} spots of radius {number(search.radius_px)} px were detected{channel}, {level}"
    fitting = "as peaks of a difference of Gaussians, and located by joint least-squares fits of Gaussians"
    outlining = "at half their height, and placed at their centre of intensity (rings, at their centroid)"
    if search.objects == "outlines":
        sentences = [f"{polarity} objects {level} were outlined{channel} {outlining}."]
    elif share := _outlined_share(result):
        sentences = [
            f"{spots}, {fitting}.",
            f"The {number(100 * share)}% that no Gaussian explained were outlined {outlining}.",
        ]
    else:
        sentences = [f"{spots}, {fitting}."]
    if given.examples:
        sentences.append(f"The search was set from {counted(len(given.examples), 'clicked example')}.")
    by_hand: dict[str, object] = {} if given.examples else {"radius": given.radius_px, "polarity": given.polarity}
    by_hand |= {"sensitivity": given.sensitivity}
    if chosen := [f"{name} ({value})" for name, value in by_hand.items() if value is not None]:
        return [*sentences, f"Set by hand: {', '.join(chosen)}."]
    return sentences if given.examples else [*sentences, "Size, polarity and threshold were learned from the movie."]


def _faults(result: Result) -> list[str]:
    sentences = []
    if frames := len(result.faults.unusable):
        sentences.append(f"{counted(frames, 'blank or blurred frame was', 'blank or blurred frames were')} left out.")
    if jumps := len(result.faults.jumps):
        taken = counted(jumps, "jump of the stage was", "jumps of the stage were")
        sentences.append(f"{taken} found by a vote among pairs of detections, and counted as no motion.")
    return sentences


def _linking(project: Project, result: Result) -> list[str]:
    inside = " inside a chosen region" if project.settings.region else ""
    space = " in three dimensions" if result.tracks.dimensions == 3 else ""
    program = "an earlier release of TRIM" if result.of_first_release else f"TRIM {VERSION}"
    sentences = [f"Positions{inside} were linked{space} in {program} {_LINKING[result.method]}."]
    if result.method != "whole-movie":
        return sentences
    if result.of_first_release:
        return [*sentences, _SMOOTHING]
    branching = project.settings.branching
    meetings = [_TOUCHING] * (branching or _outlined_share(result) > 1 / 2) + [_BRANCHING] * branching
    looked = [_SECOND_LOOK] * (project.spot_search is not None and result.spots.unit == "px")
    return [*sentences, _GAPS, *looked, _LIFETIMES, *meetings, STATES, _SMOOTHING]


def _outlined_share(result: Result) -> float:
    outlines = result.spots.outlines
    return 0.0 if outlines is None else int(np.count_nonzero(np.diff(outlines.bounds))) / max(len(result.spots), 1)


def _learning(project: Project, result: Result, parameters: Parameters) -> str:
    values = asdict(parameters)
    units = project.units
    stated = []
    for quantity in QUANTITIES:
        value = f"{number(values[quantity.name] * quantity.scale(units))} {quantity.unit_label(units)}".strip()
        by_hand = " (set by hand)" if project.settings.fixed.keys() & quantity.keys() else ""
        if by_hand or quantity.name not in _MEASURED_AGAIN:
            stated.append(f"{quantity.name.replace('_', ' ')} {value}{by_hand}")
    source = "the data" if result.method == "whole-movie" else "a first linking of the whole movie"
    return (
        f"The model's values were learned from {source} by expectation–maximisation (Dempster et al. 1977), and "
        f"included: {', '.join(stated)}."
    )
