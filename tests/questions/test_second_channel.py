import numpy as np
import pytest

import trimgui
from tests.gui.helpers import lane_frames, write_stack
from trimgui.pipeline.second_channel import without_second


@pytest.fixture
def three_channels(tmp_path):
    """Four organelles, nothing, and one of the four."""
    return write_stack(tmp_path / "a.tif", np.stack([lane_frames(), lane_frames([]), lane_frames([1])], axis=1), "TCYX")


def test_the_first_channel_is_found_among_the_others_and_saved(three_channels, tmp_path):
    trimgui.save(trimgui.track(trimgui.load(three_channels), also_channel=1), tmp_path / "a.trim")
    summary = trimgui.measure(trimgui.track(trimgui.load(tmp_path / "a.trim")))
    assert [summary[key] for key in ("channel", "tracks", "second_channel_tracks", "comoving_share")] == [3, 1, 4, 1]


@pytest.mark.parametrize(("second", "words"), [(1, "Channel 1 is tracked already"), (4, "has no channel 4")])
def test_a_second_channel_that_is_none_is_refused(three_channels, second, words):
    with pytest.raises(trimgui.TrimError, match=words):
        trimgui.track(trimgui.load(three_channels, channel=1), also_channel=second)


def test_an_empty_second_channel_is_warned_of_until_it_is_removed(three_channels):
    tracked = trimgui.track(trimgui.load(three_channels, channel=1), also_channel=2)
    assert tracked.warnings[0].startswith("Second channel: ") and trimgui.measure(tracked)["comoving_share"] == 0
    assert without_second(tracked._project).result.warnings == ()
