from dataclasses import replace

import numpy as np
import pytest

from trimgui.data.calibration import Calibration
from trimgui.data.parameters import Parameters
from trimgui.data.project import Project
from trimgui.data.result import Result
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks
from trimgui.pipeline.calibrating import calibrated


def test_a_corrected_z_step_stretches_what_was_learned_of_z():
    spots = Spots(np.arange(2), np.ones((2, 3)))
    learned = Parameters(*[0.5] * 10, position_error_z=0.5, diffusion_z=0.5)
    result = Result("whole-movie", spots, Tracks.from_spots(spots, np.ones(2, np.int64)), parameters=learned)
    project = Project(calibration=Calibration(0.25, 1, 0.5), spots=spots, result=result, z_scale=2.0)
    result = calibrated(project, Calibration(z_step_um=1.5)).result
    assert result.tracks.position[0] == pytest.approx([1, 1, 3])
    assert result.parameters == replace(learned, position_error_z=1.5, diffusion_z=4.5)
