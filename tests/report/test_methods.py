from dataclasses import replace

from tests.analysis.motion import project_of, stop_and_go
from trimgui.data.calibration import Calibration
from trimgui.data.parameters import Parameters
from trimgui.data.result import SpotSearch
from trimgui.data.settings import Settings, TrackFilter
from trimgui.pipeline.reporting import analyse
from trimgui.report.methods import methods_paragraph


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
