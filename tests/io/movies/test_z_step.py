import numpy as np
import pytest
import tifffile

from tests.io.movies.helpers import planes, read
from tests.io.movies.makers import lif_series, write_czi, write_lif, write_micromanager

DATA = planes(3, 5)


def imagej(path):
    tifffile.imwrite(path, DATA, imagej=True, metadata={"axes": "TZYX", "unit": "nm", "spacing": -400})


def ome(path):
    tifffile.imwrite(path, DATA, ome=True, metadata={"axes": "TZYX", "PhysicalSizeZ": 400, "PhysicalSizeZUnit": "nm"})


def micromanager(path):
    images = {(0, z, t, 0): DATA[t, z] for t, z in np.ndindex(3, 5)}
    write_micromanager(path, images, {"Frames": 3, "Slices": 5, "z-step_um": -0.4})


def czi(path):
    xml = '<Scaling><Items><Distance Id="Z"><Value>4e-7</Value></Distance></Items></Scaling>'
    write_czi(path, [({"T": t, "Z": z}, DATA[t, z]) for t, z in np.ndindex(3, 5)], xml)


def lif(path):
    write_lif(path, lif_series("cell", DATA, "TZYX", {"Z": -4 * 4e-7}))


@pytest.mark.parametrize("write", [imagej, ome, micromanager, czi, lif])
def test_a_stack_has_its_slices_and_their_distance(tmp_path, write):
    write(tmp_path / "cell.tif")
    movie = read(tmp_path / "cell.tif")
    assert (movie.slices, movie.calibration.z_step_um) == (5, pytest.approx(0.4))
    np.testing.assert_equal(movie.read(2), DATA[2])
