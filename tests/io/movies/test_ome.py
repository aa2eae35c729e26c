import numpy as np
import pytest
import tifffile

from tests.io.movies.helpers import HEIGHT, WIDTH, assert_frames, assert_refused, noted, planes, read
from tests.io.movies.makers import write_micromanager
from trimgui.data.calibration import Calibration
from trimgui.io.movies import parts_of


@pytest.fixture
def path(tmp_path):
    return tmp_path / "cell.ome.tif"


def write(path, data, axes="TYX", **metadata):
    tifffile.imwrite(path, data, photometric="minisblack", metadata={"axes": axes, **metadata})


def ome_xml(entries, channels=1, times=4, uuid="urn:uuid:0"):
    return (
        f'<OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06" UUID="{uuid}"><Image ID="Image:0">'
        f'<Pixels DimensionOrder="XYTZC" Type="uint16" SizeX="{WIDTH}" SizeY="{HEIGHT}" SizeZ="1" SizeC="{channels}" '
        f'SizeT="{times}" PhysicalSizeX="0.3" PhysicalSizeY="0.3">{entries}</Pixels></Image></OME>'
    )


def write_with(path, data, xml):
    tifffile.imwrite(path, data, photometric="minisblack", description=xml, metadata=None)


def in_file(name, number, attributes):
    return f'<TiffData {attributes}><UUID FileName="{name}">urn:uuid:{number}</UUID></TiffData>'


@pytest.mark.parametrize("axes", ["TZCYX", "TCZYX", "ZTCYX", "ZCTYX", "CTZYX", "CZTYX"])
def test_every_dimension_order(path, axes):
    data = planes(5, 3, 2)
    write(path, data.transpose(["TZCYX".index(a) for a in axes]), axes, Channel={"Name": ["GFP", "mCherry"]})
    movie = read(path, channel=2)
    assert_frames(movie, data[:, :, 1].max(axis=1))
    assert noted(movie, "Channel 2 of 2 (mCherry)")


@pytest.mark.parametrize(
    ("length", "time", "expected"),
    [
        ((160, "nm"), (40, "ms"), Calibration(0.16, 0.04)),
        ((2e-7, "m"), (1.5, "min"), Calibration(0.2, 90)),
        ((0.0005, "mm"), (500, "µs"), Calibration(0.5, 0.0005)),
        ((1000, "Å"), (0.5, "h"), Calibration(0.1, 1800)),
        ((1, "pixel"), (0, "s"), Calibration()),
    ],
)
def test_units(path, length, time, expected):
    sizes = {f"PhysicalSize{a}{end}": part for a in "XY" for end, part in zip(("", "Unit"), length, strict=True)}
    write(path, planes(3), TimeIncrement=time[0], TimeIncrementUnit=time[1], **sizes)
    assert read(path).calibration == expected


def test_the_interval_comes_from_the_chosen_channels_plane_times(path):
    stamps = [2000 * time + 300 * channel for time in range(5) for channel in range(2)]
    write(path, planes(5, 2), "TCYX", Plane={"DeltaT": stamps, "DeltaTUnit": ["ms"] * 10})
    assert read(path, channel=2).calibration.interval_s == 2


def test_each_image_is_a_position_and_a_snapshot_is_not_the_default(path):
    with tifffile.TiffWriter(path) as writer:
        writer.write(planes()[:6], metadata={"Name": "overview"})
        writer.write(planes(5), metadata={"axes": "TYX", "Name": "cell"})
    movie = read(path)
    assert (movie.position_names, movie.position) == (("overview", "cell"), 2)
    assert_frames(movie, planes(5))
    assert_frames(read(path, position=1), [planes()[:6]])


def test_pages_are_taken_in_the_order_that_the_xml_gives(path):
    write_with(path, planes(4), ome_xml("".join(f'<TiffData IFD="{3 - t}" FirstT="{t}"/>' for t in range(4))))
    assert_frames(read(path), planes(4)[::-1])


def test_a_file_per_channel_opens_on_its_own_channel_with_or_without_the_other(tmp_path):
    data = planes(2, 4)
    entries = "".join(in_file(f"c{c}.ome.tif", c, f'FirstC="{c}" PlaneCount="4"') for c in range(2))
    for c in range(2):
        write_with(tmp_path / f"c{c}.ome.tif", data[c], ome_xml(entries, channels=2, uuid=f"urn:uuid:{c}"))
    assert_frames(read(tmp_path / "c1.ome.tif", channel=1), data[0])
    (tmp_path / "c0.ome.tif").unlink()
    renamed = (tmp_path / "c1.ome.tif").rename(tmp_path / "renamed.tif")
    assert_frames(read(renamed), data[1])
    assert_refused(renamed, "no images of this channel", channel=1)


def test_a_file_per_time_point_with_a_companion(tmp_path):
    companion = tmp_path / "cell.companion.ome"
    companion.write_text(ome_xml("".join(in_file(f"t{t}.ome.tif", t, f'FirstT="{t}" IFD="0"') for t in range(4))))
    for t in range(4):
        pointer = f'<OME UUID="urn:uuid:{t}"><BinaryOnly MetadataFile="{companion.name}" UUID="urn:uuid:9"/></OME>'
        write_with(tmp_path / f"t{t}.ome.tif", planes(4)[t], pointer)
    for opened in (tmp_path / "t2.ome.tif", tmp_path):
        movie = read(opened)
        assert_frames(movie, planes(4))
        assert movie.calibration.pixel_size_um == 0.3
    del movie  # Windows deletes no open file.
    (tmp_path / "t1.ome.tif").unlink()
    assert_refused(tmp_path / "t0.ome.tif", "t1.ome.tif, a part of t0.ome.tif, is missing")
    companion.unlink()
    assert noted(read(tmp_path / "t0.ome.tif"), "is not beside it")


def test_planes_that_were_never_recorded_are_noted_and_lost_ones_refused(path):
    write_with(path, planes(4), ome_xml('<TiffData IFD="0" PlaneCount="4"/>', times=9))
    assert noted(read(path), "stopped after 4 of the 9 frames")
    write_with(path, planes(4), ome_xml("<TiffData/>", times=9))
    assert_refused(path, "should hold 9 images")


def test_entities_are_not_expanded(path):
    write_with(path, planes(4), '<!DOCTYPE OME [<!ENTITY a "b">]>' + ome_xml("<TiffData/>&a;"))
    assert_refused(path, "damaged")


def acquisition(data):
    """From time, position, depth, channel to Micro-Manager's order."""
    return {(c, z, t, p): data[t, p, z, c] for t, p, z, c in np.ndindex(data.shape[:4])}


def test_micromanager_positions_channels_and_depth(path):
    data = planes(4, 2, 3, 2)
    write_micromanager(path, acquisition(data), {"Frames": 4, "Interval_ms": 500, "ChNames": ["GFP", "RFP"]})
    movie = read(path, position=2, channel=2)
    assert_frames(movie, data[:, 1, :, 1].max(axis=1))
    assert (movie.position_names, movie.channel_names) == (("Well 0", "Well 1"), ("GFP", "RFP"))
    assert movie.calibration == Calibration(0.11, 0.5)


def test_micromanager_run_that_was_aborted_in_a_z_stack(path):
    data = planes(4, 1, 3, 1)
    write_micromanager(path, dict(list(acquisition(data).items())[:-1]), {"Frames": 100})
    movie = read(path)
    assert_frames(movie, data[:3, 0, :, 0].max(axis=1))
    assert noted(movie, "of the 100")


def test_micromanager_channel_that_skips_time_points(path):
    data = planes(7, 1, 1, 2)
    images = {place: image for place, image in acquisition(data).items() if place[0] == 0 or place[2] % 3 == 0}
    write_micromanager(path, images, {"Interval_ms": 1000})
    movie = read(path, channel=2)
    assert_frames(movie, data[::3, 0, 0, 1])
    assert movie.calibration.interval_s == 3


def test_micromanager_as_fast_as_possible_takes_the_elapsed_times(path):
    write_micromanager(path, acquisition(planes(6, 1, 1, 1)), {"Interval_ms": 0}, lambda time: 7 + 33 * time)
    assert read(path).calibration.interval_s == 0.033


def test_micromanager_position_that_goes_on_in_a_second_file(tmp_path):
    data, names = planes(6, 2, 1, 1), ("a_MMStack_Pos1.ome.tif", "a_MMStack_Pos1_1.ome.tif")
    for part, name in enumerate(names):
        images = {place: image for place, image in acquisition(data).items() if (place[2] // 3, place[3]) == (part, 1)}
        write_micromanager(tmp_path / name, images, {"Frames": 6, "Positions": 2})
    assert_frames(read(tmp_path / names[0]), data[:, 1, 0, 0])
    assert parts_of(tmp_path / names[0]) == [tmp_path / names[1]]
