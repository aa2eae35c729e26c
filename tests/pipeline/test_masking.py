from dataclasses import replace

import pytest

from tests.pipeline.scenes import save_masks, save_stack
from trimgui.data.errors import TrimError
from trimgui.data.settings import Settings
from trimgui.pipeline.masking import with_its_masks, with_masks
from trimgui.pipeline.opening import open_input


@pytest.fixture
def project(tmp_path):
    return open_input(save_stack(tmp_path / "cell.tif"))


@pytest.mark.parametrize(
    ("name", "setting"),
    [("cell_cp_masks.tif", "*_cp_masks.tif"), ("cellpose.tif", "cellpose.tif"), ("masks/cell.tif", "masks/*.tif")],
)
def test_the_setting_names_the_masks_after_their_movie(project, tmp_path, name, setting):
    assert with_masks(project, save_masks(tmp_path / name)).settings.masks == setting
    found = with_its_masks(replace(project, settings=Settings(masks=setting)))
    assert (found.source.masks_path, found.masks.frame_count) == (tmp_path / name, 10)
    assert with_its_masks(replace(found, settings=Settings())).masks is None


def test_masks_of_another_size_and_missing_ones_are_refused(project, tmp_path):
    with pytest.raises(TrimError, match="9 frames of 36 × 52 pixels, and the movie 10 frames"):
        with_masks(project, save_masks(tmp_path / "short.tif", frames=9))
    with pytest.raises(TrimError, match=r"cell_masks\.tif are not in"):
        with_its_masks(replace(project, settings=Settings(masks="*_masks.tif")))
