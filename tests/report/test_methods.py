import re
from dataclasses import replace

import numpy as np
import pytest

from tests.analysis.motion import project_of, stop_and_go
from trimgui.data.calibration import Calibration
from trimgui.data.edits import Edit, Place
from trimgui.data.frame_faults import FrameFaults
from trimgui.data.movie import Movie
from trimgui.data.outlines import Outlines
from trimgui.data.parameters import Parameters
from trimgui.data.project import Source
from trimgui.data.result import SpotSearch
from trimgui.data.settings import Settings, SpotSettings, TrackFilter
from trimgui.pipeline.reporting import analyse
from trimgui.report.methods import methods_paragraph, write_methods
from trimgui.report.references import references_of
from trimgui.report.tracking_methods import tracking_sentences


def test_it_states_the_values_used():
    project = project_of(
        stop_and_go(count=10),
        Calibration(0.2, 0.5),
        spot_search=SpotSearch(2.25, "dark", 4),
        settings=Settings(fixed={"run_speed_um_s": 0.8}),
        filter=TrackFilter(duration=(6, None)),
    )
    project = replace(project, result=replace(project.result, parameters=Parameters(0.1, 0.02, 2, *[0.5] * 7)))
    text = methods_paragraph(analyse(project))
    for phrase in (
        "pixel size was 0.2 µm; frames were 0.5 s apart",
        "Dark spots of radius 2.25 px",
        "detection probability 0.500, ",
        "run speed 0.800 µm/s (set by hand)",
        "a duration of at least 3.00 s",
        "4 lags τ from 0.500 to 2.00 s",
        "No stage drift was subtracted",
    ):
        assert phrase in text
    assert "position error 0.0200" not in text  # The results state it, from the finished tracks.


def test_it_claims_neither_a_calibration_nor_tracking_that_it_lacks():
    tracks = stop_and_go(count=10)
    text = methods_paragraph(analyse(project_of(tracks, result=None, reference=tracks)))
    assert "came with the file" in text
    assert "µm" not in text
    assert "linked" not in text


@pytest.mark.parametrize(
    ("method", "named", "absent"),
    [
        ("whole-movie", "loopy belief propagation", "filter ("),
        ("filter", "(CPHD) filter that allows for false", "smoother"),
        ("phd", "(PHD) filter", "CPHD"),
        ("paper", "the constants of Maroulas", "learned"),
    ],
)
def test_each_method_names_its_algorithm_and_every_citation_has_its_reference(method, named, absent):
    project = project_of(stop_and_go(count=4, frames=10))
    result = replace(project.result, method=method, parameters=Parameters(0.1, 0.02, 2, *[0.5] * 7))
    text = methods_paragraph(analyse(replace(project, result=result)))
    assert named in text and absent not in text
    years = set(re.findall(r"\w+\.? (?:19|20)\d\d\b", text))
    assert len(references_of(text)) == len(years) > 0


def test_each_option_is_stated_only_where_it_was_used():
    plain = project_of(stop_and_go(count=4, frames=10), spot_search=SpotSearch(2, "bright", 4))
    place, count = Place(0, 1, 1), len(plain.result.spots)
    outlined = replace(plain.result.spots, outlines=Outlines(np.zeros((3 * count, 2)), 3 * np.arange(count + 1)))
    changes = {
        "Fissions and fusions": {"settings": Settings(branching=True)},
        "1 clicked example": {"settings": Settings(spots=SpotSettings(examples=(place,)))},
        "were outlined": {"spot_search": SpotSearch(2, "bright", 4, "outlines")},
        "which is a mask": {"spot_search": SpotSearch(2, "bright", 4, "masks")},
        "Set by hand: radius (3)": {"settings": Settings(spots=SpotSettings(radius_px=3))},
        "Channel 2 was tracked": {"settings": Settings(also_channel=2)},
        "conservation of their signal": {"result": replace(plain.result, spots=outlined)},
        "The 100% that no Gaussian": {"result": replace(plain.result, spots=outlined)},
        "11 distinct": {"spot_search": SpotSearch(2, "bright", 4, frames=tuple(range(11)))},
        "5 slices of each time point": {"movie": Movie.from_array(np.zeros((11, 5, 4, 4)))},
        "2 blank or blurred": {"result": replace(plain.result, faults=FrameFaults(blank=(20,), blurred=(21,)))},
        "an earlier release": {"result": replace(plain.result, of_first_release=True)},
        "1 correction was": {"edits": (Edit("add", (), (place,)), Edit("check", (place,)))},
    }
    for phrase, change in changes.items():
        assert phrase not in " ".join(tracking_sentences(plain))
        assert phrase in " ".join(tracking_sentences(replace(plain, **change)))


def test_a_file_name_that_is_no_unicode_does_not_stop_the_methods_file(tmp_path):
    source, search = Source(masks_path=tmp_path / "m\udcfc.tif"), SpotSearch(2.0, "bright", 0.0, "masks")
    write_methods(tmp_path / "methods.txt", analyse(project_of(stop_and_go(4, 9), source=source, spot_search=search)))
    assert "the masks in m?.tif" in (tmp_path / "methods.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize(("kinds", "corrected"), [((), False), (("check",), False), (("check", "cut"), True)])
def test_imported_tracks_count_as_corrected_only_after_a_correction(kinds, corrected):
    project = project_of(stop_and_go(count=3), Calibration(0.2, 0.5), edits=tuple(Edit(kind) for kind in kinds))
    project = replace(project, result=replace(project.result, method="imported"))
    assert ("corrected by hand" in tracking_sentences(project)[0]) == corrected
