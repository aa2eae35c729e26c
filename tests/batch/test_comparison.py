import numpy as np
import pytest
from scipy import stats

from trimgui.batch.comparison import compare
from trimgui.batch.figure import draw_comparison, save_comparison


def speeds(condition, *values, key="run_speed_um_s"):
    return [(condition, {key: value, "tracks": 10**k}) for k, value in enumerate(values)]


def test_each_movie_counts_once_however_many_tracks_it_has():
    values = [1.0, 1.4, 2.7, 1.1]
    group, lone = compare(speeds("wt", *values, None) + speeds("mutant", 0.5))[0].groups
    assert (group.mean, group.sd) == pytest.approx((np.mean(values), stats.tstd(values)))
    assert (group.low, group.high) == pytest.approx(tuple(stats.ttest_1samp(values, 0).confidence_interval()))
    assert lone.mean == 0.5 and np.isnan(lone.low)


def test_pixels_are_never_pooled_with_micrometres():
    comparisons = compare(speeds("wt", 1.0, 2.0) + speeds("wt", 30.0, key="run_speed_px_frame"))
    assert (comparisons[0].label, comparisons[0].groups[0].mean) == ("Run speed (µm/s)", 1.5)
    assert draw_comparison(comparisons).axes[0].get_title() == "1 in other units left out"


def test_the_figure_has_a_dot_for_each_movie():
    axes = draw_comparison(compare(speeds("wt", 1.0, 2.0, 4.0) + speeds("mutant", 0.5))).axes[0]
    assert [list(line.get_ydata()) for line in axes.lines if line.get_marker() == "o"] == [[1, 2, 4], [0.5]]
    assert [label.get_text() for label in axes.get_xticklabels()] == ["wt\nn = 3", "mutant\nn = 1"]


def test_any_condition_name_can_be_drawn(tmp_path):
    names = ["$\\frac$", "野生型", "a very long name " * 9, "\udcff", "empty"]
    save_comparison(tmp_path / "a.png", compare([(name, {"run_share": 0.5}) for name in names]))
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_rates_of_fission_are_compared_without_a_frame_interval_too():
    comparison = compare(speeds("wt", 0.01, 0.03, key="fission_rate_per_frame"))[-1]
    assert (comparison.key, comparison.groups[0].mean) == ("fission_rate_per_frame", 0.02)
