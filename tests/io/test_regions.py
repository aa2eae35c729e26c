import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from roifile import ROI_OPTIONS, ROI_TYPE, ImagejRoi

from tests.io.imagej import needs_imagej, run_in_imagej
from trimgui.data.errors import TrimError
from trimgui.data.region import Region
from trimgui.io.marks import read_paths
from trimgui.io.polygons import union
from trimgui.io.regions import read_region

Y, X = np.mgrid[:60, :80]


def mask(region):
    return region.contains(np.column_stack([X.ravel(), Y.ravel()]).astype(float)).reshape(X.shape)


def box(left, top, right, bottom, kind=ROI_TYPE.RECT, **more):
    return ImagejRoi(roitype=kind, left=left, top=top, right=right, bottom=bottom, **more)


def pixels(left, top, right, bottom):
    return (left <= X) & (right > X) & (top <= Y) & (bottom > Y)


def composite(path):
    return box(0, 0, 80, 60, shape_roi_size=len(path), multi_coordinates=np.array(path, np.float32))


@pytest.fixture
def read(tmp_path):
    def read(*rois):
        path = tmp_path / ("cell.roi" if len(rois) == 1 else "RoiSet.zip")
        if len(rois) == 1:
            path.write_bytes(rois[0].tobytes())
        else:
            with zipfile.ZipFile(path, "w") as archive:
                archive.writestr("__MACOSX/._0.roi", b"resource fork")
                for number, roi in enumerate(rois):
                    archive.writestr(f"{number}.roi", roi.tobytes())
        return read_region(path)

    return read


def test_a_rectangle_covers_imagejs_pixels_to_their_edges(read):
    region = read(box(10, 5, 30, 25))
    assert set(region.outlines[0]) == {(9.5, 4.5), (29.5, 4.5), (29.5, 24.5), (9.5, 24.5)}
    np.testing.assert_array_equal(mask(region), pixels(10, 5, 30, 25))


def test_a_sub_pixel_rectangle(read):
    exact = {"xd": 10.25, "yd": 5.5, "widthd": 4.0, "heightd": 2.0, "options": ROI_OPTIONS.SUB_PIXEL_RESOLUTION}
    assert min(read(box(10, 5, 15, 8, version=228, **exact)).outlines[0]) == (9.75, 5.0)


def test_an_oval_and_a_rounded_rectangle(read):
    distance = np.hypot((X + 0.5 - 40) / 30, (Y + 0.5 - 25) / 20)
    inside = mask(read(box(10, 5, 70, 45, ROI_TYPE.OVAL)))
    assert inside[distance < 0.995].all() and not inside[distance > 1].any()
    rounded = mask(read(box(10, 5, 70, 45, rounded_rect_arc_size=20)))
    assert rounded.sum() == pytest.approx(60 * 40 - (4 - np.pi) * 10**2, abs=4)


@pytest.mark.parametrize("kind", [ROI_TYPE.POLYGON, ROI_TYPE.FREEHAND, ROI_TYPE.TRACED])
@pytest.mark.parametrize("number", [int, float])
def test_polygons(read, kind, number):
    roi = ImagejRoi.frompoints(np.array([[10, 10], [50, 10], [10, 41]], number))
    roi.roitype = kind
    assert read(roi).outlines == (((9.5, 9.5), (49.5, 9.5), (9.5, 40.5)),)


def test_a_composite_with_a_curved_hole(read):
    square = [0, 10, 10, 1, 50, 10, 1, 50, 50, 1, 10, 50, 4]
    arch = [0, 20, 40, 2, 30, 0, 40, 40, 4]  # A parabola covers two thirds of its box of 20 by 20.
    assert mask(read(composite(square + arch))).sum() == pytest.approx(1600 - 400 * 2 / 3, abs=5)
    cubic = [0, 20, 40, 3, 20, 20, 40, 20, 40, 40, 4]  # Its area is 3/5 of the box of its control points.
    assert mask(read(composite(cubic))).sum() == pytest.approx(400 * 3 / 5, abs=5)


def test_a_set_means_all_that_any_roi_covers(read):
    boxes = (5, 5, 30, 30), (20, 20, 45, 40), (22, 22, 26, 26), (5, 5, 30, 30), (60, 50, 70, 55)
    region = read(*(box(*edges) for edges in boxes))
    np.testing.assert_array_equal(mask(region), np.any([pixels(*edges) for edges in boxes], axis=0))
    assert sorted(map(len, region.outlines)) == [4, 8]


@given(st.integers(0, 10_000), st.integers(1, 5))
def test_the_union_of_any_polygons(seed, count):
    chance = np.random.default_rng(seed)
    corners = chance.uniform((-5, -5), (70, 50), (count, 1, 2)) + chance.uniform(-15, 15, (count, 6, 2))
    regions = [Region((tuple(map(tuple, polygon)),)) for polygon in corners]
    np.testing.assert_array_equal(mask(union(regions)), np.any([mask(region) for region in regions], axis=0))


@pytest.mark.parametrize("kind", [ROI_TYPE.LINE, ROI_TYPE.POINT, ROI_TYPE.POLYLINE, ROI_TYPE.FREELINE, ROI_TYPE.ANGLE])
def test_what_has_no_area_is_refused(read, kind):
    roi = ImagejRoi.frompoints([[10, 10], [50, 10], [10, 40]])
    roi.roitype = kind
    with pytest.raises(TrimError, match="has no area"):
        read(roi)


@pytest.mark.parametrize(
    "content", [b"", b"PK\x03\x04 cut", ImagejRoi.frompoints([[1, 1], [5, 1], [1, 4]]).tobytes()[:68]]
)
def test_a_damaged_file_is_refused(tmp_path, content):
    (tmp_path / "a.roi").write_bytes(content)
    with pytest.raises(TrimError, match="damaged"):
        read_region(tmp_path / "a.roi")


def test_an_empty_set_and_a_missing_file_are_refused(read, tmp_path):
    with pytest.raises(TrimError, match="holds no region"):
        read()
    with pytest.raises(TrimError, match="was not found"):
        read_region(tmp_path / "absent.roi")


@needs_imagej
def test_splines_are_those_that_imagej_fits(tmp_path):
    printed = run_in_imagej(
        tmp_path,
        """
        float[] x = {10, 52, 60, 33, 30, 8}, y = {12, 8, 50, 28, 58, 44};
        for (int kind : new int[] {Roi.POLYGON, Roi.POLYLINE}) {
            PolygonRoi roi = new PolygonRoi(x.clone(), y.clone(), kind);
            roi.fitSpline();
            RoiEncoder.save(roi, roi.isLine() ? "line.roi" : "area.roi");
            FloatPolygon curve = roi.getFloatPolygon();
            for (int k = 0; k < curve.npoints; k++) System.out.print(curve.xpoints[k] + " " + curve.ypoints[k] + " ");
            System.out.println();
        }
        """,
    )
    (area,), (line,) = read_region(tmp_path / "area.roi").outlines, read_paths(tmp_path / "line.roi")
    for theirs, ours in zip(printed, (np.array(area + area[:1]) + 0.5, np.array(line.corners)), strict=True):
        dense = np.linspace(ours[:-1], ours[1:], 50).reshape(-1, 1, 2)
        assert np.linalg.norm(dense - np.array(theirs, float).reshape(-1, 2), axis=2).min(axis=0).max() < 0.15


def test_a_spline_through_a_square_is_nearly_its_circle(tmp_path):
    roi = ImagejRoi.frompoints([[30, 10], [50, 30], [30, 50], [10, 30]])
    roi.roitype, roi.options = ROI_TYPE.POLYGON, ROI_OPTIONS.SPLINE_FIT
    roi.tofile(tmp_path / "a.roi")
    (outline,) = read_region(tmp_path / "a.roi").outlines
    assert len(outline) > 20
    np.testing.assert_allclose(np.linalg.norm(np.array(outline) - 29.5, axis=1), 20, rtol=0.03)
