import numpy as np
import pytest

from tests.io.tables.helpers import noted, points, read, tracks
from trimgui.data.calibration import Calibration
from trimgui.data.errors import TrimError
from trimgui.data.table import PointTable
from trimgui.io.tables import lay_over

HALF = Calibration(0.5)
MANUAL = "Track n°,Slice n°,X,Y\n1,2,10,20\n1,3,12,20\n"
PLAIN = "frame,x,y\n1,10.5,20\n2,12,20\n"
OLD_TRACKMATE = "QUALITY,FRAME,POSITION_X,POSITION_Y\n1,0,10.5,20\n"


def test_micrometres_become_the_movies_pixels(tmp_path):
    table = read(tmp_path, "track,frame,x_um,y_um,radius\n1,0,1,2,0.5\n1,1,2,2,0.5\n")
    for given in (table, PointTable(table.spots, table.tracks)):
        laid = lay_over(given, "px", HALF, 5)
        assert (points(laid), laid.spots.radius.tolist()) == ([(0, 2, 4), (1, 4, 4)], [1, 1])
        assert (laid.spots.unit, laid.tracks.unit, laid.tracks.velocity[0].tolist()) == ("px", "px", [2, 0])


def test_two_stated_units_need_a_pixel_size(tmp_path):
    with pytest.raises(TrimError, match="give the pixel size"):
        lay_over(read(tmp_path, MANUAL), "um", Calibration(), None)


def test_counting_from_one_ends_on_a_movie_only(tmp_path):
    table = read(tmp_path, MANUAL)
    assert tracks(lay_over(table, "px", HALF, 9)) == {1: [1, 2]}
    assert tracks(lay_over(table, "px", HALF, None)) == {1: [2, 3]}


@pytest.mark.parametrize(
    ("text", "frame_count", "frames"), [(PLAIN, 2, [0, 1]), (PLAIN, 3, [1, 2]), (MANUAL + "1,0,1,1\n", 9, [2, 3, 0])]
)
def test_the_frames_themselves_can_show_how_they_count(tmp_path, text, frame_count, frames):
    assert lay_over(read(tmp_path, text), "px", HALF, frame_count).spots.frame.tolist() == frames


def test_times_find_their_frames_in_a_faster_movie(tmp_path):
    table = read(tmp_path, "time_s,x,y\n0,1,1\n6,1,1\n12,1,1\n")
    assert lay_over(table, "px", Calibration(interval_s=2), 10).spots.frame.tolist() == [0, 3, 6]


@pytest.mark.parametrize(
    ("text", "unit", "calibration", "frame_count", "size", "x", "taken_as"),
    [
        (PLAIN, "um", Calibration(), None, None, 10.5, "µm"),
        (PLAIN, "um", HALF, None, None, 5.25, "pixels"),
        (PLAIN, "px", HALF, 9, (100, 100), 10.5, "pixels"),
        (PLAIN, "px", Calibration(4.0), 9, (8, 8), 2.625, "µm"),
        (OLD_TRACKMATE, "px", HALF, 9, (100, 100), 21, "µm"),
        (OLD_TRACKMATE, "px", HALF, 9, (30, 30), 10.5, "pixels"),
        (OLD_TRACKMATE, "px", Calibration(), 9, (100, 100), 10.5, "pixels"),
    ],
)
def test_a_table_with_no_stated_unit(tmp_path, text, unit, calibration, frame_count, size, x, taken_as):
    laid = lay_over(read(tmp_path, text), unit, calibration, frame_count, size)
    assert (laid.spots.unit, laid.spots.xy[0, 0]) == (unit, x)
    assert [note for note in laid.notes if "no unit" in note] == [
        f"The table states no unit, so its positions are taken as {taken_as}."
    ]


def test_imagej_centroids_count_from_the_pixels_corner(tmp_path):
    assert points(lay_over(read(tmp_path, "X,Y,Slice\n0.5,3.5,1\n"), "px", Calibration(), 5)) == [(0, 0, 3)]


def test_points_beyond_the_movie(tmp_path):
    table = read(tmp_path, "track,frame,x_px,y_px\n1,50,0,0\n1,0,1,1\n2,1,99,2\n")
    laid = lay_over(table, "px", HALF, 5, (10, 10))
    assert tracks(laid) == {1: [0], 2: [1]}
    np.testing.assert_equal(laid.spots.xy[laid.tracks.spot], laid.tracks.measured)
    assert noted(laid, "1 point in frames that the movie lacks")
    assert noted(laid, "1 point lies outside the image")
    with pytest.raises(TrimError, match="None of the table's frames"):
        lay_over(read(tmp_path, "frame,x,y\n50,1,1\n"), "px", HALF, 5)


@pytest.mark.parametrize(
    ("numbers", "channels", "slices", "frames"),
    [
        ([2, 4, 6], 2, 1, [0, 1, 2]),
        ([3, 11, 17, 27], 2, 4, [0, 1, 2, 3]),
        ([1, 3, 5], 2, 4, [0, 1, 2]),
        ([2, 6, 11], 2, 4, [0, 1, 2]),
        ([1, 2, 3], 2, 4, [0, 1, 2]),
    ],
    ids=["channels", "hyperstack", "its projection", "one channel of it", "one channel's projection"],
)
def test_manual_tracking_counts_every_image_of_a_hyperstack(tmp_path, numbers, channels, slices, frames):
    table = read(tmp_path, "Track n°,Slice n°,X,Y\n" + "".join(f"1,{number},5,5\n" for number in numbers))
    assert tracks(lay_over(table, "px", HALF, 10, channels=channels, slices=slices)) == {1: frames}


def test_mosaic_and_imaris_count_from_the_corner(tmp_path):
    mosaic = read(tmp_path, "Trajectory,Frame,x,y,z,m0,m2\n1,0,0.5,3.5,2,1,1\n1,1,1.5,3.5,0,1,1\n")
    assert lay_over(mosaic, "px", HALF, 5).spots.position.tolist() == [[0, 3, 2], [1, 3, 0]]
    rows = "Position X,Position Y,Position Z,Unit,Time\n100.25,-19.25,6,um,1\n100.75,-19.25,10,um,2\n"
    laid = lay_over(read(tmp_path, rows), "px", Calibration(0.5, z_step_um=2), 5, origin_um=(100, -20, 5))
    assert laid.spots.position.tolist() == [[0, 1, 0], [1, 1, 8]]
