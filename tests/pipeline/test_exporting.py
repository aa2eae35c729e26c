"""The exports that other programs open."""

from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import geff
import numpy as np
import pytest
import roifile
import zarr
from geff.validate.data import ValidationConfig

from tests.io.imagej import needs_imagej, run_in_imagej
from trimgui.data.branches import branches_of
from trimgui.data.calibration import Calibration
from trimgui.data.clock import Clock
from trimgui.data.errors import TrimError
from trimgui.data.links import FISSION, FUSION, Links
from trimgui.data.movie import Movie
from trimgui.data.outlines import Outlines
from trimgui.data.project import Project, Source
from trimgui.data.result import Result
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks
from trimgui.io.movies import read_movie, write_movie
from trimgui.pipeline.opening import open_input
from trimgui.pipeline.results import export

CALIBRATION = Calibration(0.25, 2.0, 0.5)
# Track 3 misses frame 2. Track 7 splits from it and fuses with it again; track 9 is apart.
TRACK = np.array([3, 3, 3, 3, 7, 7, 9, 9])
FRAME = np.array([0, 1, 3, 4, 1, 3, 2, 3])
POSITION = np.array([[5, 6, 0], [7, 6, 2], [11, 6, 2], [13, 7, 4], [7, 11, 2], [11, 12, 2], [20, 20, 6], [22, 20, 6.0]])
EDGES = {(0, 1), (1, 2), (2, 3), (4, 5), (6, 7), (0, 4), (5, 3)}
SQUARE = np.array([[-1.5, -1.5], [1.5, -1.5], [1.5, 1.5], [-1.5, 1.5]])


def project_of(folder, dimensions=3, calibration=CALIBRATION):
    """Each spot is one bright pixel of the movie, whose value is its row plus 100. Only the first has an outline."""
    frames = np.zeros((5, 4, 24, 32), np.uint16)
    x, y, z = POSITION.astype(int).T
    frames[FRAME, z // 2, y, x] = 100 + np.arange(8)
    path = folder / "a & b.tif"
    write_movie(path, Movie.from_array(frames if dimensions == 3 else frames.max(axis=1), calibration))
    outlines = Outlines.of([SQUARE + POSITION[0, :2]] + [np.zeros((0, 2))] * 7)
    features = {"radius": np.full(8, 1.5), "intensity": np.r_[np.nan, np.arange(1.0, 8)]}
    spots = Spots(FRAME, POSITION[:, :dimensions], features=features, outlines=outlines)
    tracks = Tracks.from_spots(spots, TRACK)
    branches = Links(np.array([0, 5]), np.array([4, 3]), np.array([0.9, 0.8]), np.array([FISSION, FUSION]))
    result = Result("imported", spots, tracks, links=Links.concatenate([Links.steps_of(tracks), branches]))
    movie = read_movie(path)
    return Project(Source(movie_path=path), movie.calibration, movie=movie, spots=spots, result=result)


def test_a_session_has_all_that_trackmates_reader_asks_for(tmp_path):
    """From TmXmlReader and LoadTrackMatePlugIn, which crash or complain where one of these is absent."""
    export(project_of(tmp_path), tmp_path / "a.trackmate.xml")
    root = ElementTree.parse(tmp_path / "a.trackmate.xml").getroot()
    assert root.tag == "TrackMate" and root.get("version") >= "2.1.0"
    required = {
        "Model": "spatialunits timeunits",
        "Model/AllSpots": "nspots",
        "Model/AllSpots/SpotsInFrame": "frame",
        "Model/AllSpots/*/Spot": "ID name QUALITY POSITION_X POSITION_Y POSITION_Z POSITION_T FRAME RADIUS VISIBILITY",
        "Model/AllTracks/Track": "name TRACK_ID TRACK_INDEX",
        "Model/AllTracks/Track/Edge": "SPOT_SOURCE_ID SPOT_TARGET_ID LINK_COST",
        "Model/FilteredTracks/TrackID": "TRACK_ID",
        "Settings/ImageData": "filename folder width height nslices nframes",
        "Settings/ImageData[@timeinterval]": "pixelwidth pixelheight voxeldepth",
        "Settings/BasicSettings": "xstart xend ystart yend zstart zend tstart tend",
        "Settings/DetectorSettings": "DETECTOR_NAME RADIUS",
        "Settings/InitialSpotFilter": "feature value isabove",
        "Settings/TrackerSettings": "TRACKER_NAME",
        "GUIState": "state",
        **dict.fromkeys(("Settings/SpotFilterCollection", "Settings/TrackFilterCollection", "DisplaySettings"), ""),
    }
    for owner in ("Spot", "Edge", "Track"):
        required[f"Settings/AnalyzerCollection/{owner}Analyzers"] = ""
        required[f"Model/FeatureDeclarations/{owner}Features/Feature"] = "feature name shortname dimension isint"
        declared = {feature.get("feature"): feature.get("isint") for feature in root.find(f".//{owner}Features")}
        for element in root.iter(owner):
            for key in element.attrib.keys() - {"ID", "name"}:
                assert np.isfinite((int if declared[key] == "true" else float)(element.get(key)))
    for place, names in required.items():
        assert root.findall(place) and all(set(names.split()) <= set(found.attrib) for found in root.findall(place))
    assert not root.find("DisplaySettings").text  # Anything else is parsed as JSON.
    dimensions = {"QUALITY", "POSITION", "VELOCITY", "LENGTH", "TIME", "INTENSITY", "NONE"}
    assert {feature.get("dimension") for feature in root.iter("Feature")} <= dimensions

    image, spots = root.find("Settings/ImageData").attrib, {int(s.get("ID")): s.attrib for s in root.iter("Spot")}
    assert Path(image["folder"], image["filename"]) == tmp_path / "a & b.tif"
    assert [image[key] for key in ("nframes", "nslices", "pixelwidth", "voxeldepth")] == ["5", "4", "0.25", "0.5"]
    found = [[float(spots[row][f"POSITION_{axis}"]) for axis in "XYZT"] for row in range(8)]
    np.testing.assert_allclose(found, np.c_[POSITION * 0.25, FRAME * 2])
    assert {(int(e.get("SPOT_SOURCE_ID")), int(e.get("SPOT_TARGET_ID"))) for e in root.iter("Edge")} == EDGES
    assert {t.get("TRACK_ID"): t.get("NUMBER_SPOTS") for t in root.iter("Track")} == {"3": "6", "9": "2"}
    assert not (tmp_path / "a.trackmate.tif").exists()


def test_a_movie_that_imagej_would_scale_otherwise_is_copied_beside_the_session(tmp_path):
    project = replace(project_of(tmp_path, 2), calibration=Calibration(0.1, 1.0))
    export(project, tmp_path / "a.trackmate.xml")
    root = ElementTree.parse(tmp_path / "a.trackmate.xml").getroot()
    assert root.find("Settings/ImageData").get("filename") == "a.trackmate.tif"
    assert read_movie(tmp_path / "a.trackmate.tif").calibration == Calibration(0.1, 1.0)
    np.testing.assert_allclose(
        [float(v) for v in root.find(".//Spot[@ROI_N_POINTS='4']").text.split()], SQUARE.ravel() / 10
    )
    with pytest.raises(TrimError, match="never overwrites"):
        export(
            replace(project, source=Source(tmp_path / "a.trackmate.tif"), calibration=Calibration()),
            tmp_path / "a.trackmate.xml",
        )


@pytest.mark.parametrize("name", ["a.trackmate.xml", "a.geff"])
def test_positions_times_and_branches_read_back(tmp_path, name):
    clock = Clock((0, 1, 2, 3, 4), (0, 1, 2, 7, 8))
    export(replace(project_of(tmp_path), calibration=replace(CALIBRATION, clock=clock)), tmp_path / name)
    back = open_input(tmp_path / name)
    np.testing.assert_allclose(sorted(back.reference.measured.tolist()), sorted((POSITION / 4).tolist()))
    assert sorted(np.diff(back.reference.bounds)) == [2, 2, 4]
    assert sorted(branches_of(back.reference).kind) == [FISSION, FUSION]
    np.testing.assert_allclose(back.units.time_of(np.arange(5)), [0, 2, 4, 14, 16])


@pytest.mark.parametrize("dimensions", [2, 3])
def test_geff_passes_its_own_validator(tmp_path, dimensions):
    project = project_of(tmp_path, dimensions)
    for _ in range(2):  # The second replaces the first.
        export(project, tmp_path / "a.geff")
    geff.validate_structure(tmp_path / "a.geff")
    checks = ValidationConfig(graph=True, sphere=True, lineage=True, tracklet=True)
    graph, metadata = geff.read(tmp_path / "a.geff", data_validation=checks)
    assert set(graph.edges) == EDGES
    assert [(axis.name, axis.unit) for axis in metadata.axes][-2:] == [("y", "micrometer"), ("x", "micrometer")]
    found = [[graph.nodes[row][name] for name in ("t", "track_id", *"xyz"[:dimensions])] for row in range(8)]
    np.testing.assert_allclose(found, np.c_[FRAME, TRACK, POSITION[:, :dimensions] / 4])
    assert "intensity" not in graph.nodes[0] and graph.edges[0, 4]["probability"] == 0.9
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a & b.tif", "a.geff"]


def test_geff_never_replaces_a_folder_that_holds_anything_else(tmp_path):
    project = project_of(tmp_path)
    export(project, tmp_path / "a.geff")
    (tmp_path / "a.geff" / "notes.txt").touch()
    with pytest.raises(TrimError, match="holds something other than GEFF"):
        export(project, tmp_path / "a.geff")


@pytest.mark.parametrize("name", ["a.trackmate.xml", "a.geff"])
@pytest.mark.parametrize("table", ["frame,x,y\n0,1,2\n1,3,4\n", "track,frame,x,y\n1,0,1,2\n1,0,2,2\n1,1,3,4\n,1,9,9\n"])
def test_a_table_converts_with_all_its_points(tmp_path, name, table):
    (tmp_path / "a.csv").write_text(table, encoding="utf-8")
    export(open_input(tmp_path / "a.csv"), tmp_path / name)
    assert len(open_input(tmp_path / name).spots) == table.count("\n") - 1


def test_geff_from_the_geff_package_and_a_damaged_one(tmp_path):
    import networkx

    graph = networkx.DiGraph((10 * a + 5, 10 * b + 5) for a, b in EDGES)
    for row, (frame, (x, y, _)) in enumerate(zip(FRAME, POSITION, strict=True)):
        graph.add_node(10 * row + 5, when=frame * 0.5, row=y * 1000, column=x * 1000)
    axes = {"axis_names": ["when", "row", "column"], "axis_types": ["time", "space", "space"]}
    geff.write(graph, tmp_path / "a.zarr" / "tracks", **axes, axis_units=["minute", "nanometer", "nanometer"])
    back = open_input(tmp_path / "a.zarr")
    assert {(f, *xy) for f, xy in zip(back.spots.frame, back.spots.xy, strict=True)} == set(
        zip(FRAME, *POSITION.T[:2], strict=True)
    )
    assert (len(back.reference.ids), back.calibration.interval_s, back.unit) == (3, 30, "um")
    zarr.open_array(tmp_path / "a.zarr/tracks/edges/ids", mode="r+")[0, 0] = 4
    with pytest.raises(TrimError, match="its edges do not fit its nodes"):
        open_input(tmp_path / "a.zarr")
    (tmp_path / "a.zarr/tracks/nodes/props/row/values/0").unlink()
    with pytest.raises(TrimError, match="values is missing"):
        open_input(tmp_path / "a.zarr")


def test_rois_are_a_line_for_each_track_and_an_outline_for_each_detection(tmp_path):
    project = project_of(tmp_path, 2)
    export(project, tmp_path / "a.zip")
    rois = {roi.name: roi for roi in roifile.roiread(tmp_path / "a.zip")}
    assert list(rois)[:4] == ["track_3", "track_7", "track_9", "track_3_frame_0"] and len(rois) == 11
    np.testing.assert_allclose(rois["track_7"].coordinates(), POSITION[4:6, :2])
    in_um = replace(project, spots=project.spots.scaled(1, "um"), calibration=Calibration())
    with pytest.raises(TrimError, match="give the pixel size"):
        export(in_um, tmp_path / "a.zip")


@needs_imagej
def test_in_imagej_each_roi_is_centred_on_its_spot_in_its_own_plane(tmp_path):
    for dimensions in (2, 3):
        (tmp_path / str(dimensions)).mkdir()
        export(project_of(tmp_path / str(dimensions), dimensions), tmp_path / str(dimensions) / "a.zip")
    printed = run_in_imagej(
        tmp_path,
        """
        for (String folder : new String[] {"2", "3"}) {
            ImagePlus image = IJ.openImage(folder + "/a & b.tif");
            ZipInputStream zip = new ZipInputStream(new java.io.FileInputStream(folder + "/a.zip"));
            for (ZipEntry entry; (entry = zip.getNextEntry()) != null;) {
                Roi roi = new RoiDecoder(zip.readAllBytes(), entry.getName()).getRoi();
                if (roi.isLine()) continue;
                int plane = image.isHyperStack() && roi.hasHyperStackPosition()
                    ? image.getStackIndex(1, roi.getZPosition(), roi.getTPosition()) : roi.getPosition();
                ImageProcessor pixels = image.getStack().getProcessor(plane);
                pixels.setRoi(roi);
                ImageStatistics found = ImageStatistics.getStatistics(pixels, -1, null);
                System.out.println(found.max + " " + found.xCentroid + " " + found.yCentroid);
            }
        }
        """,
    )
    expected = np.c_[100 + np.arange(8), POSITION[:, :2] + 0.5]
    np.testing.assert_allclose(np.array(printed, float), np.r_[expected, expected], atol=1e-6)


def test_an_mp4_shows_the_movie_with_its_tracks(tmp_path):
    project = project_of(tmp_path, 2)
    export(project, tmp_path / "a.mp4")
    video = read_movie(tmp_path / "a.mp4")
    assert (video.frame_count, video.width, video.channel_names[0]) == (5, 1280, "Red")
    with pytest.raises(TrimError, match="no movie to draw the tracks on"):
        export(replace(project, movie=None), tmp_path / "a.mp4")
