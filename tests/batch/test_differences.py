import numpy as np
import pytest
from scipy import stats

from trimgui.batch.comparison import compare
from trimgui.batch.confounds import confounds
from trimgui.batch.differences import choose_control, find_differences, holm
from trimgui.batch.pooling import prism_columns
from trimgui.data.errors import TrimError


def compared(key="run_speed_um_s", **conditions):
    movies = [(name, {key: value}) for name, values in conditions.items() for value in values]
    return [comparison for comparison in compare(movies, "wt") if comparison.key == key]


def test_p_is_welchs_and_the_interval_ends_where_that_test_rejects():
    wt, mutant = np.array([1.0, 1.2, 0.9, 1.1]), np.array([1.3, 2.0, 1.6])
    (found,) = find_differences(compared(mutant=mutant, wt=wt), "wt")
    assert found.ratio == pytest.approx(mutant.mean() / wt.mean()) and found.low < found.ratio < found.high
    p = [stats.ttest_ind(mutant, ratio * wt, equal_var=False).pvalue for ratio in (1, found.low, found.high)]
    assert p == pytest.approx([found.p, 0.05, 0.05])


def test_the_interval_holds_the_true_ratio_in_95_of_100_experiments():
    random = np.random.default_rng(0)
    draws = (compared(wt=random.normal(1, 0.15, 5), mutant=random.normal(1.5, 0.4, 4)) for _ in range(300))
    covered = [found.low <= 1.5 <= found.high for draw in draws for found in find_differences(draw, "wt")]
    assert np.mean(covered) == pytest.approx(0.95, abs=0.03)


def test_no_interval_leaves_the_range_of_its_measure():
    (comparison,) = compared("run_share", wt=[0.5, 0.55, 0.6], mutant=[0.02, 0.9])
    assert (comparison.groups[1].low, comparison.groups[1].high) == (0, 1)
    assert find_differences([comparison], "wt")[0].low == 0


def test_one_movie_gives_a_ratio_and_no_test():
    (found,) = find_differences(compared(wt=[1.0, 3.0], mutant=[3.0]), "wt")
    assert found.ratio == 1.5 and np.isnan([found.low, found.high, found.p, found.p_adjusted]).all()


def test_holms_adjustment_is_the_one_worked_by_hand():
    assert holm([0.01, np.nan, 0.04, 0.03, 0.005]) == pytest.approx([0.03, np.nan, 0.06, 0.06, 0.02], nan_ok=True)


@pytest.mark.parametrize("name", ["WT", "Ctrl_day2", "wild type", "siControl"])
def test_the_control_is_known_by_its_name(name):
    assert choose_control(["growth", name, "newt"]) == name


def test_the_control_is_the_one_named_or_else_the_first():
    assert (choose_control(["a", "b"]), choose_control(["wt", "DMSO"], "dmso")) == ("a", "DMSO")
    with pytest.raises(TrimError, match="choose the control from a, b"):
        choose_control(["a", "b"], "c")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"interval_s": 1.0}, "frame interval is 1 s in mutant but 0.5 s in wt"),
        ({"pixel_size_um": None}, "pixel size is unknown in mutant but 0.1 µm in wt"),
        ({"tracked_by_trim": False}, "only some of the tracks of mutant and wt"),
        ({"doubtful_share": 0.2}, "doubtful links is 20% in mutant but 2% in wt"),
    ],
)
def test_what_can_fake_an_effect_is_warned_of(change, words):
    usual = {"interval_s": 0.5, "pixel_size_um": 0.1, "doubtful_share": 0.02, "tracked_by_trim": True}
    warnings = confounds([("wt", usual), ("mutant", usual | change), ("alike", usual | {"interval_s": 0.505})], "wt")
    assert len(warnings["mutant"]) == 1 and words in warnings["mutant"][0] and not warnings["alike"]


def test_prism_gets_a_column_for_each_condition():
    columns = prism_columns(compared(mutant=[3.0], wt=[1.0, 2.0]))
    assert columns == {"measure": ["run_speed_um_s"] * 2, "wt": [1.0, 2.0], "mutant": [3.0, None]}
