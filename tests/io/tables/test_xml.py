import numpy as np
import pytest

from tests.io.tables.helpers import noted, points, read, refusal, save, tracks

DETECTIONS = '<detection t="3" x="1.5" y="2" z="0"/><detection t="5" x="2.5" y="3" z="0"/>'
PARTICLES = f'<particle>{DETECTIONS}</particle><particle><detection t="0" x="7" y="8" z="0"/></particle>'


def trackmate_tracks(space="micron", interval="2.0", time="sec"):
    return (
        f'<Tracks nTracks="2" spaceUnits="{space}" frameInterval="{interval}" timeUnits="{time}">{PARTICLES}</Tracks>'
    )


@pytest.mark.parametrize(
    ("stated", "unit", "x", "interval"),
    [
        (("µm", "2.0", "min"), "um", 1.5, 120),
        (("mm", "1.0", "sec"), "um", 1500, 1),
        (("pixel", "1.0", "sec"), "px", 1.5, None),
        (("pixels", "0.5", "s"), "px", 1.5, 0.5),
        (("inch", "1.0", "frame"), "px", 1.5, None),
        (("micron", "0.0", "sec"), "um", 1.5, None),
    ],
)
def test_trackmate_tracks(tmp_path, stated, unit, x, interval):
    table = read(tmp_path, trackmate_tracks(*stated), "a.xml")
    assert (table.spots.unit, table.spots.xy[0, 0], table.calibration.interval_s) == (unit, x, interval)
    assert tracks(table) == {0: [3, 5], 1: [0]}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_an_editor_may_save_xml_against_its_declaration(tmp_path, encoding):
    text = '\n<?xml version="1.0" encoding="UTF-8"?>\n' + trackmate_tracks("µm")
    assert read(tmp_path, text.encode(encoding), "a.xml").spots.unit == "um"


@pytest.mark.parametrize(
    "text",
    [
        f'<root><TrackContestISBI2012 SNR="7">{PARTICLES}</TrackContestISBI2012></root>',
        f'<root><trackfile version="1"/><trackgroup>{PARTICLES}</trackgroup></root>'.replace(
            "<particle>", '<track id="-5">'
        ).replace("</particle>", "</track>"),
    ],
)
def test_isbi_and_icy_are_in_pixels(tmp_path, text):
    table = read(tmp_path, text, "a.xml")
    assert points(table) == [(3, 1.5, 2), (5, 2.5, 3), (0, 7, 8)]
    assert (tracks(table), table.spots.unit, table.notes) == ({0: [3, 5], 1: [0]}, "px", ())


def session(spots, links, shown):
    spot = '<SpotsInFrame frame="{1}"><Spot ID="{0}" POSITION_X="{2}" POSITION_Y="0" RADIUS="0.4"/></SpotsInFrame>'
    edge = '<Edge SPOT_SOURCE_ID="{}" SPOT_TARGET_ID="{}"/>'
    all_tracks = "".join(
        f'<Track TRACK_ID="{label}">{"".join(edge.format(*link) for link in own)}</Track>'
        for label, own in links.items()
    )
    filtered = "".join(f'<TrackID TRACK_ID="{label}"/>' for label in shown)
    return (
        '<TrackMate version="7.11"><Log>a &lt; b</Log><Model spatialunits="micron" timeunits="ms">'
        f"<AllSpots>{''.join(spot.format(*row) for row in spots)}</AllSpots>"
        f"<AllTracks>{all_tracks}</AllTracks><FilteredTracks>{filtered}</FilteredTracks></Model>"
        '<Settings><ImageData timeinterval="250.0"/></Settings></TrackMate>'
    )


def test_a_session_gives_all_spots_and_the_tracks_that_pass_its_filters(tmp_path):
    spots = [(11, 0, 1), (12, 1, 2), (13, 3, 3), (21, 0, 8), (22, 1, 9), (30, 2, 5)]
    table = read(tmp_path, session(spots, {4: [(13, 12), (11, 12)], 6: [(21, 22)]}, [4]), "a.xml")
    assert (len(table.spots), tracks(table)) == (6, {4: [0, 1, 3]})
    assert (table.spots.unit, table.calibration.interval_s, table.spots.radius[0]) == ("um", 0.25, 0.4)
    assert noted(table, "1 track that TrackMate's filters hide")


def test_a_track_that_splits_and_merges_keeps_its_shortest_links(tmp_path):
    spots = [(1, 0, 0), (2, 1, 5), (3, 1, 1), (4, 2, 6), (5, 2, 2), (6, 3, 3)]
    table = read(tmp_path, session(spots, {0: [(1, 2), (1, 3), (2, 4), (3, 5), (4, 6), (5, 6)]}, [0]), "a.xml")
    assert tracks(table) == {0: [0, 1, 2, 3], 1: [1, 2]}
    assert table.tracks.xy[:, 0].tolist() == [0, 1, 2, 3, 5, 6]
    assert noted(table, "read as 2 tracks, joined by fissions and fusions")
    np.testing.assert_equal(table.tracks.features["split_from"], [np.nan] * 4 + [0, np.nan])
    np.testing.assert_equal(table.tracks.features["merged_into"], [np.nan] * 5 + [0])


def test_a_session_saved_before_linking_has_no_tracks(tmp_path):
    assert read(tmp_path, session([(1, 0, 0)], {}, []), "a.xml").tracks is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (trackmate_tracks()[:-30], "cut short"),
        (trackmate_tracks().replace("</particle>", "", 1), "XML breaks"),
        (trackmate_tracks().replace('x="1.5"', 'x="Infinity"'), "point 1"),
        (trackmate_tracks().replace('t="3"', 't="0.5"'), "export it again with frame numbers"),
        ('<!DOCTYPE a [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><Tracks>&b;</Tracks>', "entities"),
        ("<Tracks>" + "<a>" * 100 + "</a>" * 100 + "</Tracks>", "nested"),
        ('<Tracks a="' + "a" * 3_000_000 + '"></Tracks>', "characters in a tag"),
        ("<html><body>1,2,3</body></html>", "not the tracks of"),
        (trackmate_tracks().replace(PARTICLES, ""), "no points"),
        (session([(1, 0, 0)], {"first": []}, []), "lacks its number"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(tmp_path, text, cause):
    assert cause in refusal(save(tmp_path, text, "a.xml"))
