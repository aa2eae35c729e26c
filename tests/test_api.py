import numpy as np
import pytest

import trimgui
from trimgui.cli import main


@pytest.fixture
def points(tmp_path):
    path = tmp_path / "points.csv"
    path.write_text("track,frame,x,y\n" + "".join(f"{n},{k},{2 * k},{20 * n}\n" for n in (1, 2) for k in range(10)))
    return path


def test_load_track_score_save(points, tmp_path):
    data = trimgui.load(str(points), pixel_size=0.5, interval=2)
    tracked = trimgui.track(data)
    np.testing.assert_allclose(tracked.tracks["speed_um_s"], 0.5, rtol=0.01)
    assert tracked.warnings == [] and "2 tracks" in repr(tracked)
    assert trimgui.score(tracked, data)["link_f1"] == 1

    trimgui.save(tracked, tmp_path / "api.csv")
    main(["track", str(points), "-o", str(tmp_path / "cli.csv"), "--pixel-size", "0.5", "--interval", "2"])
    assert (tmp_path / "api.csv").read_bytes() == (tmp_path / "cli.csv").read_bytes()


def test_refusals_are_trim_errors(points, tmp_path):
    with pytest.raises(trimgui.TrimError, match="missing"):
        trimgui.load(tmp_path / "missing.csv")
    with pytest.raises(trimgui.TrimError, match="no method"):
        trimgui.track(trimgui.load(points), method="best")
    with pytest.raises(trimgui.TrimError, match="never overwrites"):
        trimgui.save(trimgui.load(points), points)
