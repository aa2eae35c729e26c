import numpy as np
from matplotlib.path import Path

from trimgui.analysis.rasterising import grid_within
from trimgui.data.outlines import Outlines


def test_the_grid_within_polygons_is_matplotlibs():
    rng = np.random.default_rng(0)
    stars = [np.exp(2j * np.pi * np.arange(count) / count) * rng.uniform(1, 6, count) for count in (9, 0, 17)]
    polygons = [np.column_stack([star.real, star.imag]) for star in stars]
    owner, cells = grid_within(Outlines.of(polygons), 0.7)
    grid = np.mgrid[-10:11, -10:11].reshape(2, -1).T * 0.7
    for index in (0, 2):
        inside = grid[Path(polygons[index]).contains_points(grid)]
        assert sorted(map(tuple, cells[owner == index] * 0.7)) == sorted(map(tuple, inside))
    assert 1 not in owner
