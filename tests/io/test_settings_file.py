import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from trimgui.data.calibration import Calibration
from trimgui.data.errors import TrimError
from trimgui.data.parameters import QUANTITIES
from trimgui.data.region import Region
from trimgui.data.settings import METHODS, Settings, SpotSettings
from trimgui.io.settings_file import read_settings, write_settings

corners = st.tuples(st.floats(-1e4, 1e4), st.floats(-1e4, 1e4))
any_settings = st.builds(
    Settings,
    method=st.sampled_from(METHODS),
    spots=st.builds(
        SpotSettings, st.none() | st.floats(0.7, 50), st.none() | st.floats(0, 1), st.sampled_from([None, "dark"])
    ),
    region=st.none() | st.builds(Region, st.tuples(st.tuples(corners, corners, corners))),
    fixed=st.dictionaries(st.sampled_from([quantity.key("px", "s") for quantity in QUANTITIES]), st.floats(0, 1)),
    subtract_drift=st.booleans(),
)
scales = st.none() | st.floats(1e-9, 1e20)


@given(any_settings, st.builds(Calibration, scales, scales))
def test_what_is_written_reads_back(tmp_path_factory, settings, calibration):
    path = tmp_path_factory.getbasetemp() / "round trip.toml"
    write_settings(path, settings, calibration)
    assert read_settings(path) == (settings, calibration)


def test_every_commented_line_can_be_switched_on(tmp_path):
    path = tmp_path / "a.toml"
    write_settings(path, Settings(), Calibration())
    path.write_text(re.sub(r"(?m)^# (\w+ =)", r"\1", path.read_text(encoding="utf-8")), encoding="utf-8")
    settings, calibration = read_settings(path)
    assert len(settings.fixed) == len(QUANTITIES)
    assert None not in (settings.region, settings.spots.radius_px, calibration.interval_s)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_short_file_from_any_editor(tmp_path, encoding):
    (tmp_path / "a.toml").write_bytes("[fixed]\r\nrun_speed_um_s = 2  # µm/s\r\n".encode(encoding))
    assert read_settings(tmp_path / "a.toml") == (Settings(fixed={"run_speed_um_s": 2.0}), Calibration())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('metod = "filter"', "no setting called 'metod'"),
        ("[spots]\nsize = 3", "no setting called 'spots.size', only radius_px"),
        ("[fixed]\nrun_speed = 3", "no setting called run_speed; use one of .*run_speed_um_s"),
        ('method = "best"', 'method must be "whole-movie" or'),
        ('subtract_drift = "no"', "true or false"),
        ("spots = 3", "spots must be a table"),
        ("[spots]\nradius_px = true", "radius_px must be a number"),
        ("[spots]\nradius_px = nan", "from 0.7 to 50"),
        ("[spots]\nsensitivity = 50", "from 0 to 1"),
        ("[fixed]\ndetection_probability = 1.5", "from 0 to 1"),
        ("[fixed]\nrun_speed_um_s = 1\nrun_speed_px_frame = 2", "fix the same value"),
        ("[calibration]\ninterval_s = 0", "above zero"),
        ("[calibration]\ninterval_s = 1" + "0" * 400, "must be a number"),
        ("[calibration]\npixel_size_um = 0,1", "not valid TOML .*line 2"),
        ("[region]\noutlines = [[0, 0], [1, 0], [0, 1]]", "list of polygons"),
        ("[region]\noutlines = [[[0, 0], [1, 0]]]", "three corners"),
        ("a = " + "[" * 5000, "not valid TOML"),
    ],
    ids=lambda text: text[:30],
)
def test_mistakes_are_named(tmp_path, text, words):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(TrimError, match=words):
        read_settings(tmp_path / "a.toml")
