import numpy as np
import pytest

import trimgui
from tests.batch.helpers import rows_of
from tests.questions.helpers import imported, wandering, write_tracks
from trimgui.pipeline.reporting import write_tables


def ask(tmp_path, first, second):
    return trimgui.ask(imported(tmp_path, first), also_tracks=write_tracks(tmp_path / "second.csv", second, 0.04))


@pytest.mark.parametrize("offset", [(0, 0), (0.6, -0.45), (0.3, 0.5, 0.9)])
def test_the_carriers_are_found_in_spite_of_an_offset(tmp_path, offset):
    first, others = (wandering(seed, 40, 20, 40, len(offset)) for seed in (0, 1))
    summary = write_tables(ask(tmp_path, first, [*others, *(first[:14] + offset)])._project, tmp_path / "out")
    assert summary["comoving_share"] == pytest.approx(14 / 40)
    assert summary["comoving_share_by_chance"] < 0.02
    assert [summary[f"channel_offset_{axis}_um"] for axis in "xyz"[: len(offset)]] == pytest.approx(offset, abs=0.02)
    partners = [row["travels_with"] for row in rows_of(tmp_path / "out" / "track_summary.csv")]
    assert partners == [*map(str, range(41, 55)), *[""] * 26]


def test_chance_among_resting_organelles_is_that_of_a_poisson_process(tmp_path):
    side, count = 40, 1000
    first, second = (wandering(seed, count, 6, side, 2, step=0.001) for seed in (2, 3))
    summary = trimgui.measure(ask(tmp_path, first, second))
    within_reach = 1 - np.exp(-count / side**2 * np.pi * summary["comoving_reach_um"] ** 2)
    assert summary["comoving_share"] == pytest.approx(within_reach, abs=0.035)
    assert summary["comoving_share_by_chance"] == pytest.approx(within_reach, abs=0.035)


def test_chance_on_an_axon_is_not_diluted_by_the_empty_space_round_it(tmp_path):
    length, count = 600, 300
    first, second = (wandering(seed, count, 6, length, 2, step=0.001) * [1, 0] for seed in (4, 5))
    summary = trimgui.measure(ask(tmp_path, first, second))
    within_reach = 1 - np.exp(-count / length * 2 * summary["comoving_reach_um"])
    assert summary["comoving_share_by_chance"] == pytest.approx(within_reach, abs=0.06)
