"""However a person lays the same three tracks out, they are read as those."""

import statistics
from datetime import datetime, time, timedelta

import pytest

from tests.io.tables.helpers import noted, points, read, refusal, save, save_workbook, tracks
from trimgui.data.errors import UnknownColumns
from trimgui.data.settings import ReadOptions
from trimgui.io.tables import read_table

PATHS = [
    [(0, 10.5, 5.25), (2, 11.75, 6.5), (4, 13.5, 6.75), (6, 14.25, 8.5)],
    [(0, 30.5, 15.5), (2, 31.25, 17.25), (4, 33.5, 18.5)],
    [(2, 50.25, 25.5), (4, 51.5, 27.75), (6, 53.25, 29.5), (8, 54.5, 31.25)],
]
TITLES = ["Time (s)", "X (µm)", "Y (µm)"]
STATISTICS = {
    "Mittelwert": statistics.mean,
    "標準偏差": statistics.stdev,
    "s.e.m.": lambda values: statistics.stdev(values) / len(values) ** 0.5,
    "n": len,
    "Máximo": max,
    "Σ": sum,
}


def text(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def paths(table):
    found, seconds = table.tracks, table.calibration.interval_s
    rows = (found.rows_of(number) for number in found.ids)
    return sorted(
        [(f * seconds, *xy) for f, xy in zip(found.frame[r], found.xy[r].tolist(), strict=True)] for r in rows
    )


def check(table):
    assert (paths(table), len(table.spots), table.spots.unit) == (sorted(PATHS), 11, "um")


def listed(*names):
    """With these columns in front, each given as its title and a name for each track."""
    rows = [[*(name[k + 1] for name in names), *point] for k, path in enumerate(PATHS) for point in path]
    return [[*(name[0] for name in names), *TITLES], *rows]


def summary(statistic, rows):
    return [round(statistic(column), 2) for column in zip(*rows, strict=True)]


def in_blocks(before=lambda k: [], after=lambda k: []):
    return [row for k, path in enumerate(PATHS) for row in (*before(k), *path, *after(k))]


def side_by_side(own_times, gap=0):
    if own_times:
        return [[c for p in PATHS for c in [*(p[k] if k < len(p) else [""] * 3), *[""] * gap]] for k in range(4)]
    at = [{t: xy for t, *xy in path} for path in PATHS]
    return [[t, *(cell for path in at for cell in path.get(t, ["", ""]))] for t in range(0, 10, 2)]


def by_time(rows):
    return [rows[0], *sorted(rows[1:], key=lambda row: row[-3])]


def named_once(rows):
    return [["" if k and row[0] == rows[k - 1][0] else row[0], *row[1:]] for k, row in enumerate(rows)]


def paired(form):
    return [TITLES[0], *(form.format(axis=axis, k=k) for k in (1, 2, 3) for axis in "XY")]


NUMBERED = listed(("Track", 1, 2, 3))
LAYOUTS = {
    "names over pairs": [["", "A", "", "B", "", "C", ""], paired("{axis} (µm)"), *side_by_side(False)],
    "numbers over pairs": [["", 1, "", 2, "", 3, ""], paired("{axis} (µm)"), *side_by_side(False)],
    "numbered pairs": [paired("{axis}{k} (µm)"), *side_by_side(False)],
    "named pairs": [paired("Mito {k} {axis} [um]"), *side_by_side(False)],
    "suffixed pairs": [paired("{axis}_{k}_um"), *side_by_side(False)],
    "pairs with a row of units": [paired("{axis}{k}"), ["s", *["µm"] * 6], *side_by_side(False)],
    "pairs and their means": [
        paired("{axis}{k} (µm)"),
        *side_by_side(False),
        ["Mean", 12.5, 6.75, 31.75, 17.08, 52, 28],
    ],
    "all x, then all y": [[r[0], *r[1::2], *r[2::2]] for r in (paired("{axis}{k} (µm)"), *side_by_side(False))],
    "pairs of any name": [
        ["Time (s)", *(f"{n} {a} (µm)" for n in ("ER", "Golgi", "mito") for a in "xy")],
        *side_by_side(False),
    ],
    "axes over names": [
        ["", "X (µm)", "", "", "Y (µm)", "", ""],
        ["Time (s)", *"ABCABC"],
        *([r[0], *r[1::2], *r[2::2]] for r in side_by_side(False)),
    ],
    "pairs beside their mean": [
        [*paired("{axis} (µm)"), *TITLES[1:]],
        *(
            [*r, *(("", "") if "" in r else summary(statistics.mean, [r[1:3], r[3:5], r[5:7]]))]
            for r in side_by_side(False)
        ),
    ],
    "pixels beside µm": [[*row, *(("X", "Y") if row is NUMBERED[0] else (7, 7))] for row in NUMBERED],
    "numbers for titles": [TITLES, *in_blocks(lambda k: [[k + 1, "", ""]])],
    "nothing between the blocks": [TITLES, *in_blocks()],
    "nothing between the cells": listed(("Track", 1, 2, 1)),
    "triples": [TITLES * 3, *side_by_side(True)],
    "triples apart": [
        ["Lyso 1", "", "", "", "Lyso 2", "", "", "", "Lyso 3"],
        [*TITLES, ""] * 3,
        *side_by_side(True, 1),
    ],
    "triples from pandas": [[t + end for end in ("", ".1", ".2") for t in TITLES], *side_by_side(True)],
    "titled blocks": [TITLES, *in_blocks(lambda k: [[f"Track {k + 1}", "", ""]])],
    "titles of two cells": [TITLES, *in_blocks(lambda k: [["Vesicle", k + 1, ""]])],
    "blocks with their own titles": in_blocks(lambda k: [[["fast", "slow", "odd one"][k]], TITLES], lambda k: [[]]),
    "titles again": in_blocks(lambda k: [TITLES]),
    "empty rows": [TITLES, *in_blocks(after=lambda k: [[]])],
    "a mean below each": [TITLES, *in_blocks(after=lambda k: [["mean", *summary(statistics.mean, PATHS[k])[1:]]])],
    "a remark in a track": [
        TITLES,
        ["M1"],
        *PATHS[0][:2],
        ["blurred"],
        *PATHS[0][2:],
        ["M2"],
        *PATHS[1],
        ["M3"],
        *PATHS[2],
    ],
    "an organelle's number": listed(("Peroxisom Nr.", 1, 2, 3)),
    "an organelle's name": listed(("线粒体", "甲", "乙", "丙")),
    "an organelle, by time": by_time(listed(("Granule", 7, 8, 9))),
    "a name written once": named_once(NUMBERED),
    "a name in a row without a position": named_once([*NUMBERED[:8], [3, 0, "", ""], *NUMBERED[8:]]),
    "an organelle written once": named_once(listed(("Mito", "a", "b", "c"))),
    "tracks within cells": listed(("Cell", 1, 1, 2), ("Track", 1, 2, 1)),
    "cells written once": named_once(listed(("Cell", 1, 1, 2), ("Track", 1, 2, 1))),
    "organelles within cells": listed(("Zelle", "a", "a", "b"), ("Vesikel", 1, 2, 1)),
    "within cells, by time": by_time(listed(("Neurite", 1, 1, 2), ("Track", 1, 2, 1))),
    "cells within conditions": listed(("Genotype", "wt", "wt", "ko"), ("Cell", 1, 2, 1), ("Track", 1, 1, 1)),
    "tracks under cells": [["Cell 1"], *NUMBERED[:8], ["Cell 2"], NUMBERED[0], *([1, *point] for point in PATHS[2])],
    "a merged unit": [["", "", "Position (µm)", ""], ["Track", "Time (s)", "X", "Y"], *NUMBERED[1:]],
    "units above": [["", "s", "µm", "µm"], ["Track", "Time", "X", "Y"], *NUMBERED[1:]],
    "a line on units": [["All positions in microns"], [], ["Track", "Time (s)", "X", "Y"], *NUMBERED[1:]],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout):
    for separator in (",", ", ", "\t"):
        check(read(tmp_path, text(LAYOUTS[layout]).replace(",", separator)))
    check(read_table(save_workbook(tmp_path, Data=LAYOUTS[layout])))


@pytest.mark.parametrize("word", STATISTICS)
@pytest.mark.parametrize("names", [("Track", 1, 2, 3), ("Track", "Ada", "Max", "Mean"), ("Vesicle", "v1", "v2", "v3")])
def test_summaries_in_any_language(tmp_path, word, names):
    rows, statistic = listed(names), STATISTICS[word]
    table = read(tmp_path, text([*rows, [word, *summary(statistic, in_blocks())]]))
    check(table)
    assert noted(table, "(row 13)")
    for k, end in reversed(list(enumerate((5, 8, 12)))):
        rows.insert(end, [f"{word} {k + 1}", *summary(statistic, PATHS[k])])
    check(read(tmp_path, text(rows)))


@pytest.mark.parametrize(
    "foot",
    [
        [["CV", 2, 0.6, 0.6]],
        [["95% CI", 1.7, 12, 6]],
        [["", *summary(statistics.mean, in_blocks())]],
        [[f"Mean {k + 1}", *summary(statistics.mean, path)] for k, path in enumerate(PATHS)],
        [[], ["", "Average", 30, 17]],
        [[3, "SD", 1.8, 2.4]],
        [["Mean speed", "", 0.8, ""]],
    ],
)
@pytest.mark.parametrize("title", ["Track", "Vesikel"])
def test_other_feet(tmp_path, foot, title):
    check(read(tmp_path, text(listed((title, 1, 2, 3)) + foot)))


@pytest.mark.parametrize("names", [(1, 2, 3, 4), (1, 2, 3, "3b"), ("m 1", "m 2", "m 3", "m 4"), ("a", "b", "c", "Max")])
def test_a_track_of_one_point_is_no_summary(tmp_path, names):
    table = read(tmp_path, text([*listed(("Track", *names[:3])), [names[3], 4, 70, 40]]))
    assert paths(table) == sorted([*PATHS, [(4, 70, 40)]])


def test_labels_that_differ_from_row_to_row_make_no_summaries(tmp_path):
    labels = ["a.tif:1", "a.tif:1", *(f"a.tif:{k}" for k in range(2, 8)), "roi:1", "roi:2", "roi"]
    rows = [[label, t // 2, x, y] for label, (t, x, y) in zip(labels, in_blocks(), strict=True)]
    assert len(read(tmp_path, text([["Label", "Slice", "X", "Y"], *rows])).spots) == 11


def test_a_point_with_a_remark_is_no_summary(tmp_path):
    rows = [[*row, {0: "Remark", 4: "lost", 11: "Total blur"}.get(k, "")] for k, row in enumerate(NUMBERED)]
    check(read(tmp_path, text(rows)))


def test_a_mistyped_time_is_refused_and_not_taken_for_a_summary(tmp_path):
    assert "“four” in row 4" in refusal(save(tmp_path, text(NUMBERED).replace("1,4,", "1,four,")))
    assert "“8o” in row 12" in refusal(save(tmp_path, text(NUMBERED).replace("3,8,", "3,8o,")))


def test_one_name_typed_in_several_ways(tmp_path):
    names = [
        "mito 1",
        "Mito 1",
        "mtio 1",
        "mito1 ",
        "MITO_02",
        "mito-2",
        "Míto #2",
        "mito 12",
        "Mito No. 12",
        "mitochondrion 12",
        12,
    ]
    table = read(tmp_path, text([["Track", *TITLES], *([n, *p] for n, p in zip(names, in_blocks(), strict=True))]))
    check(table)
    assert noted(table, "“mtio 1”")


def test_alike_names_that_are_seen_at_once_stay_apart(tmp_path):
    check(read(tmp_path, text(listed(("Track", "a", "A", "a'")))))


def test_a_sheet_for_each_organelle(tmp_path):
    sheets = {"Notes": [["Filmed on Monday"]], **{f"Mito {k}": [TITLES, *path] for k, path in enumerate(PATHS)}}
    path = save_workbook(tmp_path, **sheets)
    table = read_table(path)
    check(table)
    assert (table.sheet, noted(table, "Not read: “Notes”")) == (None, True)
    assert len(read_table(path, ReadOptions(sheet=3)).spots) == 3


def test_sheets_of_several_tracks_or_in_another_unit_are_named_as_unread(tmp_path):
    table = read_table(save_workbook(tmp_path, Control=NUMBERED, Drug=NUMBERED))
    check(table)
    assert noted(table, "Not read: “Drug”")
    table = read_table(save_workbook(tmp_path, A=[TITLES, *PATHS[0]], B=[["Time (s)", "X (px)", "Y (px)"], *PATHS[1]]))
    assert (len(table.spots), noted(table, "Not read: “B”")) == (4, True)


def test_blocks_whose_titles_differ_are_refused(tmp_path):
    for titles in (["Time (s)", "Y (µm)", "X (µm)"], ["Time (min)", *TITLES[1:]]):
        assert "other titles in row 6" in refusal(save(tmp_path, text([TITLES, *PATHS[0], titles, *PATHS[1]])))


def test_sets_of_columns_are_all_read_once_the_user_names_the_time(tmp_path):
    content = text([["Wann (s)", *paired("{axis}{k} (µm)")[1:]], *side_by_side(False)])
    with pytest.raises(UnknownColumns) as asked:
        read(tmp_path, content)
    check(read(tmp_path, content, time="Wann (s)", **asked.value.preview.guessed))
    one = read(tmp_path, content, time="1", x="4", y="5")
    assert (len(one.spots), noted(one, "not read: “X1 (µm)”, “Y1 (µm)”, “X3 (µm)”")) == (3, True)


@pytest.mark.parametrize("others", ["x smooth,y smooth,a,b", "x1,y1,x2,y2"])
def test_other_coordinates_of_one_object_are_no_organelles(tmp_path, others):
    table = read(tmp_path, f"frame,x,y,{others}\n0,1,2,3,4,5,6\n")
    assert (points(table), noted(table, "4 columns were not read")) == ([(0, 1, 2)], True)


def test_measurements_and_blocks_of_frames_are_no_tracks(tmp_path):
    areas = "frame,x,y,Area\n0,1,1,9\n0,50,9,12\n0,20,70,7\n1,2,1,12\n1,51,9,7\n1,21,70,9\n"
    assert read(tmp_path, areas).tracks is None
    assert read(tmp_path, "frame,x,y\nFrame 0\n0,1,1\n0,50,9\nFrame 1\n1,2,1\n1,51,9\n").tracks is None
    assert read(tmp_path, "frame,x,y,state\n0,1,1,run\n1,2,1,run\n2,3,1,pause\n3,3,1,pause\n").tracks is None


@pytest.mark.parametrize("line", ["Pixel size (µm),,", "Pixel width in µm,0.1,", ",Bar 5 µm,", ",Mito M,"])
def test_a_unit_of_something_else_is_not_that_of_the_positions(tmp_path, line):
    assert read(tmp_path, f"{line}\nframe,x,y\n0,1,2\n").spots.unit == "px"


@pytest.mark.parametrize(
    ("title", "times", "interval"),
    [
        ("Time (mm:ss)", ["00:00", "00:45", "01:30"], 45),
        ("Time mm:ss", ["0:00.0", "0:00.5", "0:01.0"], 0.5),
        ("Time", [0, "0:30", "1:00"], 30),
        ("Time (min)", ["0:00", "0:30", "1:00"], 30),
        ("Time [hh:mm]", ["00:00", "00:40", "01:20"], 2400),
        ("Time", ["14:03:58", "14:04:00", "14:04:02"], 2),
        ("Time", ["23:59:58", "00:00:00", "00:00:02"], 2),
        ("Time", ["11:59:58 AM", "12:00:00 PM", "12:00:02 PM"], 2),
        ("Timestamp", ["2024-03-01T23:59:59.9Z", "2024-03-02T00:00:00.0Z", "2024-03-02T01:00:00.1+01:00"], 0.1),
        ("Date", ["01/02/2024 23:59", "02/02/2024 00:00", "02/02/2024 00:01"], 60),
        ("Date/Time", ["2/1/24 11:59 PM", "2/2/24 12:00 AM", "2/2/24 12:01 AM"], 60),
        ("Zeit", ["31.12.2023 23:59:55", "01.01.2024 00:00:00", "01.01.2024 00:00:05"], 5),
        ("Abs. Time", ["5-Mar-2024 10:00:00", "5-Mar-2024 10:00:03", "5-Mar-2024 10:00:06"], 3),
        ("Time", ["0 s", "45 s", "1 min 30 s"], 45),
        ("Time", ["0 days 00:00:00", "0 days 00:00:02", "0 days 00:00:04"], 2),
        ("Rel. Time (ms)", [0, 250, 500], 0.25),
        ("Timestamp", [45365.5 + 2 * k / 86_400 for k in range(3)], 2),
        ("Time after wash (min)", [0, 1, 2], 60),
        ("Minutes", [0, 2, 4], 120),
        ("Time", [time(0, 0, 0), time(0, 0, 1, 500_000), time(0, 0, 3)], 1.5),
        ("Time", [timedelta(hours=hours) for hours in (0, 5, 10)], 18_000),
        ("Time", [datetime(2024, 3, 1, 23, 59, 58) + timedelta(seconds=2 * k) for k in range(3)], 2),
    ],
)
@pytest.mark.parametrize("with_frames", [False, True])
def test_ways_of_writing_times(tmp_path, title, times, interval, with_frames):
    rows = [["Frame", title, "X", "Y"], *([k, when, 1 + k, 2] for k, when in enumerate(times))]
    rows = rows if with_frames else [row[1:] for row in rows]
    for table in (read(tmp_path, text(rows)), read_table(save_workbook(tmp_path, Data=rows))):
        assert (table.spots.frame.tolist(), table.calibration.interval_s) == ([0, 1, 2], pytest.approx(interval))


def test_times_of_day_on_several_sheets_share_their_start(tmp_path):
    sheets = {
        name: [["Time", "X", "Y"], *([f"14:00:0{s}", s, 1] for s in (t, t + 2))] for name, t in (("A", 2), ("B", 0))
    }
    assert tracks(read_table(save_workbook(tmp_path, **sheets))) == {1: [1, 2], 2: [0, 1]}


def test_times_that_are_in_doubt_or_unused_are_noted(tmp_path):
    assert noted(read(tmp_path, "time,x,y\n0:00,1,1\n0:05,2,2\n"), "read as minutes and seconds")
    assert noted(read(tmp_path, "frame,time,x,y\n0,dawn,1,1\n1,dusk,2,2\n"), "no times that TRIM can read")
    assert noted(read(tmp_path, "frame,time,x,y\n0,0,1,1\n1,2.5,2,2\n"), "states no unit of time")
