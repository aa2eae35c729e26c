from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from trimgui.data.calibration import Calibration, Units
from trimgui.data.errors import Cancelled, TrimError
from trimgui.data.spots import Spots
from trimgui.data.tracks import GAP, NO_SPOT, NO_STATE, PAUSE, RUN, Tracks
from trimgui.io.tables import describe_table, read_table
from trimgui.io.writers import track_columns, write_table, write_tracks

NAN = np.nan
BRIDGED = Tracks(
    track_id=np.array([7, 7, 7]),
    frame=np.array([4, 5, 6]),
    position=np.array([[2.0, 4], [8, 12], [14, 20]]),
    measured=np.array([[3.0, 4], [NAN, NAN], [14, 21]]),
    velocity=np.array([[6.0, 8], [6, 8], [-0.0, 0]]),
    state=np.array([RUN, RUN, PAUSE]),
    link_probability=np.array([NAN, NAN, 0.75]),
    spot=np.array([0, NO_SPOT, 1]),
    features={"intensity": np.array([100, NAN, 90]), "radius": np.array([3, NAN, 3])},
)
CALIBRATED = Calibration(0.5, 2.0).units("px")
CSV = (
    "track_id,frame,time_s,x_um,y_um,measured_x_um,measured_y_um,vx_um_s,vy_um_s,speed_um_s,state,link_probability,"
    "intensity,radius_um\n"
    "7,4,8,1,2,1.5,2,1.5,2,2.5,run,,100,1.5\n"
    "7,5,10,4,6,,,1.5,2,2.5,run,,,\n"
    "7,6,12,7,10,7,10.5,0,0,0,pause,0.75,90,1.5\n"
)


@pytest.mark.parametrize(("comma", "text"), [(False, CSV), (True, CSV.replace(",", ";").replace(".", ","))])
def test_the_csv_byte_for_byte(tmp_path, comma, text):
    write_tracks(tmp_path / "a.csv", BRIDGED, CALIBRATED, comma)
    assert (tmp_path / "a.csv").read_bytes() == text.encode()


def test_no_calibration_is_invented():
    assert ",".join(track_columns(BRIDGED, Units())) == (
        "track_id,frame,x_px,y_px,measured_x_px,measured_y_px,vx_px_frame,vy_px_frame,speed_px_frame,state,"
        "link_probability,intensity,radius_px"
    )


def test_the_xml_has_what_trackmates_importer_reads(tmp_path):
    write_tracks(tmp_path / "a.xml", BRIDGED, CALIBRATED)
    root = ElementTree.parse(tmp_path / "a.xml").getroot()
    stated = [root.get(key) for key in ("nTracks", "spaceUnits", "frameInterval", "timeUnits")]
    assert (root.tag, stated) == ("Tracks", ["1", "micron", "2.0", "sec"])
    (particle,) = root.findall("particle")
    found = [(int(d.get("t")), *(float(d.get(axis)) for axis in "xyz")) for d in particle.findall("detection")]
    assert (particle.get("nSpots"), found) == ("2", [(4, 1.5, 2, 0), (6, 7, 10.5, 0)])


def random_tracks(seed, scale, unit, rows=30):
    """With z for odd seeds."""
    random = np.random.default_rng(seed)
    frame = np.arange(rows) + random.choice([0, -7, 10**9])
    spots = Spots(
        frame,
        random.normal(size=(rows, 2 + seed % 2)) * scale,
        unit,
        {name: random.uniform(1, 9, rows) for name in ("intensity", "radius")},
    )
    tracks = Tracks.from_spots(spots, random.integers(0, 4, rows) * 1000)
    seen = random.random(rows) < 0.8
    return replace(
        tracks,
        position=tracks.position * 1.01,
        measured=np.where(seen[:, None], tracks.measured, NAN),
        state=np.where(tracks.track_id == 0, NO_STATE, random.choice([PAUSE, RUN], rows)),
        link_probability=np.where(seen, random.random(rows), NAN),
    )


scenes = {
    "seed": st.integers(0, 999),
    "scale": st.sampled_from([1e-9, 1e-3, 1, 1e3, 1e12]),
    "unit": st.sampled_from(["px", "um"]),
    "interval": st.sampled_from([None, 1.0, 0.01068, 600.0]),
}


@given(**scenes, comma=st.booleans())
def test_the_csv_reads_back_with_every_column(tmp_path_factory, seed, scale, unit, interval, comma):
    tracks, path = random_tracks(seed, scale, unit), tmp_path_factory.mktemp("csv") / "a.csv"
    write_tracks(path, tracks, Calibration(interval_s=interval).units(unit), comma)
    table = read_table(path)
    assert (table.tracks.unit, table.calibration.interval_s, table.notes) == (unit, interval, ())
    for name in ("track_id", "frame", "measured", "state"):
        np.testing.assert_equal(getattr(table.tracks, name), getattr(tracks, name))
    for name in ("position", "velocity", "link_probability", "intensity", "radius"):
        np.testing.assert_allclose(getattr(table.tracks, name), getattr(tracks, name), rtol=1e-5)
    assert len(table.spots) == tracks.seen.sum()
    np.testing.assert_equal(table.spots.position[table.tracks.spot[tracks.seen]], tracks.measured[tracks.seen])
    assert (table.tracks.spot[~tracks.seen] == NO_SPOT).all()


def test_a_long_gap_has_no_speed_or_state_and_reads_back_as_a_gap(tmp_path):
    tracks = replace(BRIDGED, state=np.array([RUN, GAP, GAP]))
    write_tracks(tmp_path / "a.csv", tracks, CALIBRATED)
    assert (tmp_path / "a.csv").read_text(encoding="utf-8").splitlines()[2] == "7,5,10,4,6,,,,,,,,,"
    assert read_table(tmp_path / "a.csv").tracks.state.tolist() == [RUN, GAP, GAP]


@given(**scenes, suffix=st.sampled_from([".csv", ".xml"]), linked=st.sampled_from([0, 0.5, 1]))
def test_converting_keeps_every_point_and_track(tmp_path_factory, seed, scale, unit, interval, suffix, linked):
    source, path = random_tracks(seed, scale, unit), tmp_path_factory.mktemp("convert") / f"a{suffix}"
    spots = Spots(source.frame, source.xy, unit)
    labels = np.where(np.arange(len(spots)) < linked * len(spots), source.track_id, -1)
    tracks = Tracks.from_spots(spots, labels) if linked else None
    write_table(path, spots, tracks, Calibration(interval_s=interval).units(unit))
    table = read_table(path)
    assert (table.spots.unit, table.calibration.interval_s) == (unit, interval)
    np.testing.assert_equal(table.spots.xy[np.argsort(table.spots.frame)], spots.xy[np.argsort(spots.frame)])
    if tracks is None:
        assert table.tracks is None
    else:
        for name in ("track_id", "frame", "xy"):
            np.testing.assert_equal(getattr(table.tracks, name), getattr(tracks, name))


@pytest.mark.parametrize("name", ["a.csv", "a.xml"])
def test_long_files_and_empty_ones_read_back(tmp_path, name):
    for tracks in (random_tracks(0, 1, "px", 2500), Tracks.empty()):
        write_tracks(tmp_path / name, tracks, Units())
        table = read_table(tmp_path / name)
        np.testing.assert_equal(table.tracks.track_id[table.tracks.seen], tracks.track_id[tracks.seen])
        assert describe_table(table, Calibration())["points"] == tracks.seen.sum()


def test_cancelling_leaves_no_file(tmp_path):
    def cancel(stage, share):
        if share > 0.3:
            raise Cancelled

    with pytest.raises(Cancelled):
        write_tracks(tmp_path / "a.csv", random_tracks(0, 1, "px", 2500), Units(), progress=cancel)
    assert not list(tmp_path.iterdir())


def test_other_extensions_are_refused(tmp_path):
    with pytest.raises(TrimError, match="end the name in"):
        write_tracks(tmp_path / "a.xlsx", BRIDGED, Units())
