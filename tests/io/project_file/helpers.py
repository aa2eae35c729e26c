from collections.abc import Mapping
from dataclasses import fields, is_dataclass

import numpy as np

from trimgui.data.calibration import Calibration
from trimgui.data.clock import Clock
from trimgui.data.edits import Edit, Place
from trimgui.data.frame_faults import FrameFaults
from trimgui.data.links import Links
from trimgui.data.outlines import Outlines
from trimgui.data.parameters import Parameters
from trimgui.data.project import FoundChannel, Project, Source
from trimgui.data.questions import Landmark, NamedRegion, Questions, Route, SecondTracks
from trimgui.data.region import Region
from trimgui.data.result import Candidates, Cardinality, Result, SpotSearch
from trimgui.data.settings import ReadOptions, Settings, SpotSettings, TrackFilter
from trimgui.data.spots import Spots
from trimgui.data.tracks import Tracks


def full_project(folder, count=12, seed=0):
    """No field has its default, so that a field that is not stored shows."""
    chance, rows = np.random.default_rng(seed), np.arange(count)
    features = {name: chance.random(count) for name in ("radius", "length", "../any name")}
    outlines = Outlines.of([chance.random((k % 5, 2)) for k in rows])
    spots = Spots(rows // 3, chance.uniform(0, 9, (count, 3)), "um", features, chance.random((count, 3)), outlines)
    clock = Clock((0, 1, 99), (0.0, 2.5, 200 / 3))
    tracks = Tracks.from_spots(spots, rows % 3, clock)
    result = Result(
        "filter",
        spots.take(rows[::-1]),
        tracks,
        Candidates(rows[:-3], rows[3:], chance.random(count - 3)),
        Cardinality(rows, rows + 2, chance.random(count), rows + 1, rows + 3),
        Parameters(*chance.random(len(fields(Parameters))).tolist()),
        {"noise": [0.1 + 0.2, -np.inf], "none": []},
        ("A warning.",),
        ("A note in µm.",),
        Links(rows[:-3], rows[3:], chance.random(count - 3), rows[3:] % 3),
        FrameFaults((70,), (71, 73), (2,), ((1.5, -1 / 3, 0.25),)),
        of_first_release=True,
    )
    source = Source(
        folder / "movies" / "细胞.tif",
        folder / "points.csv",
        folder / "by hand.xml",
        "cables",
        ReadOptions(2, 3, 4, {"x": "X (µm)", "frame": "Slice"}),
        ("Sheet 1", "Sheet 2"),
        folder / "masks.tif",
    )
    region = Region((((0.0, 0.0), (9.5, 0.0), (0.0, 1 / 3)),))
    wanted = SpotSettings(2.5, 0.7, "dark", "outlines", 3.25, (Place(3, 1.5, 2.0), Place(0, 1.0, 2.0, 3.0)))
    line = ((0.0, 1.5), (1 / 3, 2.0))
    marks = (NamedRegion("细胞 1", region),), (Landmark("a", (line, line[:1])),), (Route('"b"', line, 2.5),)
    questions = Questions(*marks, 4.0, 1 / 3, "wild type")
    return Project(
        source,
        Calibration(0.1083, 1 / 30, 0.4, clock),
        Settings("filter", wanted, region, {"run_speed_um_s": 1 / 7}, True, True, True, 2, "*_细胞.tif", 3, questions),
        spots=spots,
        spot_search=SpotSearch(2.5, "dark", 4.2, "outlines", (*range(70), 99), ("Found so.",), ("Found in doubt.",)),
        reference=tracks.take(slice(0, 4)),
        edits=(Edit("keep", (Place(0, 1.5, 2.5, 0.25),), (Place(np.int64(1), np.float64(1 / 3), 3.0),)),),
        filter=TrackFilter((2, None), (None, 7.5), (0.1, 0.9), True),
        result=result,
        notes=("Another note.",),
        found_channel=FoundChannel(2, ("It was close.",)),
        movie_digest="2:1:abc",
        z_scale=3.7,
        last_track_id=41,
        second=SecondTracks(tracks.take(slice(2, 9)), "GFP", 3, 2.5),
        signals=spots.take(rows[:5]),
    )


def assert_same(found, expected, where="project"):
    if is_dataclass(expected):
        for field in fields(expected):
            assert_same(getattr(found, field.name), getattr(expected, field.name), f"{where}.{field.name}")
    elif isinstance(expected, np.ndarray):
        np.testing.assert_array_equal(found, expected, where, strict=True)
    elif isinstance(expected, Mapping):
        assert found.keys() == expected.keys(), where
        for name in expected:
            assert_same(found[name], expected[name], f"{where}.{name}")
    else:
        assert found == expected, where
