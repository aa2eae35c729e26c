"""Each program's table, in the shapes that its versions write."""

import math

import numpy as np
import pytest

from tests.io.tables.helpers import noted, points, read, refusal, save, save_workbook, tracks
from trimgui.io.tables import read_table


def test_imagej_results_use_the_centroid_and_drop_the_summary(tmp_path):
    table = read(
        tmp_path,
        " \tLabel\tArea\tXM\tYM\tX\tY\t%Area\tRawIntDen\tSlice\n"
        f"1\ta:1\t{4 * math.pi}\t9\t9\t1.5\t2.5\t100\t700\t1\n"
        f"2\ta:2\t{9 * math.pi}\t9\t9\t3.5\t4.5\t100\t800\t2\n"
        "3\tMean\t20\t9\t9\t2.5\t3.5\t100\t750\t1.5\n"
        "4\tMax\t28\t9\t9\t3.5\t4.5\t100\t800\t2\n",
        "Results.xls",
    )
    assert points(table) == [(1, 1.5, 2.5), (2, 3.5, 4.5)]
    assert (table.format_name, table.first_frame, table.tracks) == ("ImageJ Results", 1, None)
    assert table.spots.radius == pytest.approx([2, 3])
    assert table.spots.intensity.tolist() == [700, 800]
    assert noted(table, "2 rows of totals")
    assert noted(table, "states no unit")


def test_in_a_hyperstack_the_frame_is_time_and_the_slice_is_not(tmp_path):
    assert points(read(tmp_path, " ,X,Y,Ch,Slice,Frame\n1,5,6,1,3,1\n2,7,8,1,3,2\n")) == [(1, 5, 6), (2, 7, 8)]


@pytest.mark.parametrize("number", ["n°", "nÂ°", "n?", "n¡", "n\ufffd", "nº", "n", "no.", ""])
def test_manual_tracking_with_any_spelling_of_its_number_sign(tmp_path, number):
    header = f"Track {number},Slice {number},X,Y,Distance,Velocity,Pixel Value\n"
    table = read(tmp_path, header + "1,1,10,20,-1,-1,9\n1,2,11,21,0.182,0.091,9\n")
    assert tracks(table) == {1: [1, 2]}
    assert (table.spots.unit, table.first_frame, table.calibration.interval_s, table.notes) == ("px", 1, None, ())


@pytest.mark.parametrize("header", ["Track n°\tSlice n°\tX\tY", "Track n°\tSlice n°\tX\tY\t", " \tTrack\tSlice\tX\tY"])
def test_row_numbers_without_a_title_shift_nothing(tmp_path, header):
    table = read(tmp_path, header + "\n1\t7\t1\t10\t20\n2\t7\t2\t11\t21\n")
    assert (points(table), tracks(table)) == ([(1, 10, 20), (2, 11, 21)], {7: [1, 2]})


def test_a_repeated_frame_is_kept_and_noted(tmp_path):
    table = read(tmp_path, "track,frame,x,y\n4,1,0,0\n4,1,1,1\n5,1,2,2\n")
    assert tracks(table) == {4: [1, 1], 5: [1]}
    assert noted(table, "1 track has several points in one frame (track 4")


def test_mtrackj_points_count_frames_from_time_and_keep_clusters_apart(tmp_path):
    table = read(
        tmp_path,
        "Nr,CID,TID,PID,x [?m],y [?m],t [min]\n1,1,1,1,5,6,0\n2,1,1,2,6,7,2\n3,2,1,1,8,9,2\n4,2,1,2,9,9,4\n",
    )
    assert tracks(table) == {1: [0, 1], 2: [1, 2]}
    assert (table.spots.unit, table.calibration.interval_s, table.first_frame) == ("um", 120, 0)


MDF = (
    "MTrackJ 1.5.1 Data File\nDisplaying true 1 2\nAssembly 1 FF0000\nCluster 1 FF0000\nTrack 3 FF0000 true\n"
    "Point 1 7.5 8.0 1.0 4.0 1.0\nPoint 2 9.0 8.5 1.0 6.0 1.0\nCluster 2\nTrack 3\nPoint 1 1.0 2.0 1.0 1.0 1.0\n"
)


def test_mtrackj_data_file(tmp_path):
    table = read(tmp_path, MDF + "End of MTrackJ Data File\n", "a.mdf")
    assert points(table) == [(4, 7.5, 8), (6, 9, 8.5), (1, 1, 2)]
    assert (tracks(table), table.first_frame) == ({1: [4, 6], 2: [1]}, 1)
    assert "cut short" in refusal(save(tmp_path, MDF, "a.mdf"))


def test_mosaic_table_and_full_report_agree(tmp_path):
    rows = ["0 5.5 6.5 0 11 1 4 7 18 0.3", "1 6.5 7.5 0 12 1 9 7 18 0.3"]
    titles = "Trajectory Frame x y z m0 m1 m2 m3 m4 NPscore\n"
    table = read(tmp_path, (titles + "".join(f"2 {row}\n" for row in rows)).replace(" ", "\t"))
    report = read(
        tmp_path,
        "% Configuration:\n% \tKernel radius: 3\n%\t\t1 2 3\n%% Trajectory 2\n"
        "%% frame x (pixel)     y (pixel)    z (pixel)  m0\n" + "\n".join(rows) + "\n\n",
        "report.txt",
    )
    for found in (table, report):
        assert (points(found), tracks(found)) == ([(0, 5.5, 6.5), (1, 6.5, 7.5)], {2: [0, 1]})
        assert (found.spots.intensity.tolist(), found.spots.radius.tolist()) == ([11, 12], [2, 3])


TRACKMATE = "LABEL,ID,TRACK_ID,QUALITY,POSITION_X,POSITION_Y,POSITION_T,FRAME,RADIUS,TOTAL_INTENSITY_CH1\n"
TRACKMATE_NAMES = "Label,Spot ID,Track ID,Quality,X,Y,T,Frame,Radius,Sum intensity ch1\n"
TRACKMATE_SPOTS = "ID1,1,0,9,1500,2500,500,2,250,70\nID2,2,0,9,1000,2000,0,0,250,80\nID3,3,None,9,10,20,250,1,250,90\n"


@pytest.mark.parametrize("titles", [TRACKMATE + TRACKMATE_NAMES * 2, TRACKMATE_NAMES])
def test_trackmate_7_takes_units_from_their_row(tmp_path, titles):
    table = read(tmp_path, titles + ",,,(quality),(nm),(nm),(ms),,(nm),(counts)\n" + TRACKMATE_SPOTS)
    assert points(table) == [(2, 1.5, 2.5), (0, 1, 2), (1, 0.01, 0.02)]
    assert (table.spots.unit, table.calibration.interval_s, tracks(table)) == ("um", 0.25, {0: [0, 2]})
    assert (table.spots.radius.tolist(), table.spots.intensity.tolist()) == ([0.25] * 3, [70, 80, 90])
    assert noted(table, "1 point belongs to no track")


def test_old_trackmate_states_no_units_so_none_is_invented(tmp_path):
    table = read(tmp_path, TRACKMATE + TRACKMATE_SPOTS)
    assert (table.spots.unit, table.calibration.interval_s) == ("px", None)


@pytest.mark.parametrize(
    ("titles", "times", "frames", "interval"),
    [
        ("Time,TrackID", (1, 3), [1, 3], None),
        ("Time Index,Parent", (1, 3), [1, 3], None),
        ("Birth [s],TrackID", (0, 30), [0, 1], 30),
    ],
)
def test_imaris(tmp_path, titles, times, frames, interval):
    rows = "".join(f"{x},2,{x},µm,Spot,Position,{time},1000000007,{x},\n" for x, time in enumerate(times))
    header = f"\nPosition\n ====== \nPosition X,Position Y,Position Z,Unit,Category,Collection,{titles},ID,\n"
    table = read(tmp_path, header + rows)
    assert (tracks(table), table.spots.unit, table.calibration.interval_s) == ({1000000007: frames}, "um", interval)
    assert table.spots.position[:, 2].tolist() == [0, 1]


def test_icy_spreadsheet_has_a_block_for_each_track(tmp_path):
    titles = [None, None, "t", "x", "y", "z", "virtual"]
    rows = [[], ["track #", 0], titles, [None, None, 0, 1.5, 2, 0, 0], [None, None, 1, 2.5, 3, 0, 1]]
    rows += [[], ["track #", 0], titles, [None, None, 4, 7, 8, 0, 0]]
    table = read_table(save_workbook(tmp_path, Tracks=rows))
    assert (points(table), tracks(table)) == ([(0, 1.5, 2), (1, 2.5, 3), (4, 7, 8)], {0: [0, 1], 1: [4]})
    assert table.notes == ("1 point that Icy interpolated is included.",)


@pytest.mark.parametrize("wrap", [False, True])
def test_thunderstorm(tmp_path, wrap):
    titles = '"id","frame","x [nm]","y [nm]","sigma [nm]","intensity [photon]","uncertainty [nm]"'
    titles = '"' + titles.replace('"', '""') + '"' if wrap else titles
    table = read(tmp_path, titles + "\n1.0,1.0,1320.0,2600.0,100.0,296.5,22.0\n")
    assert (points(table), table.spots.unit, table.tracks, table.first_frame) == ([(1, 1.32, 2.6)], "um", None, 1)
    assert table.spots.radius == pytest.approx([0.1 * math.sqrt(2)])


def test_cellprofiler_daughters_become_tracks_of_their_own(tmp_path):
    table = read(
        tmp_path,
        "Image,Cells,Cells,Cells,Cells,Cells,Cells,Cells,Cells\n"
        "ImageNumber,ObjectNumber,AreaShape_Center_X,Mean_Dots_Location_Center_X,Location_Center_X,Location_Center_Y,"
        "TrackObjects_Label_50,TrackObjects_ParentImageNumber_50,TrackObjects_ParentObjectNumber_50\n"
        "1,1,0,0,10,5,1,0,0\n2,1,0,0,19,5,1,1,1\n2,2,0,0,11,5,1,1,1\n3,1,0,0,12,5,1,2,2\n3,2,0,0,20,5,1,2,1\n",
    )
    assert tracks(table) == {1: [1, 2, 3], 2: [2, 3]}
    assert table.tracks.xy[:, 0].tolist() == [10, 11, 12, 19, 20]


@pytest.mark.parametrize(
    ("titles", "advice"),
    [
        ("ImageNumber,ObjectNumber,TrackObjects_TrajectoryX_15,TrackObjects_TrajectoryY_15", "Location_Center"),
        ("TRACK_ID,NUMBER_SPOTS,TRACK_X_LOCATION,TRACK_Y_LOCATION", "table of spots"),
    ],
)
def test_a_table_of_movements_or_means_is_not_taken_for_positions(tmp_path, titles, advice):
    assert advice in refusal(save(tmp_path, titles + "\n1,1,0.5,0.2\n2,1,0.1,0.3\n"))


def test_trackpy_has_y_before_x_and_may_repeat_the_frame(tmp_path):
    table = read(tmp_path, "frame,y,x,mass,size,ecc,frame,particle\n0,1,2,50,2.5,0,0,3.0\n1,3,4,-1,2.5,0,1,3.0\n")
    assert (points(table), tracks(table)) == ([(0, 2, 1), (1, 4, 3)], {3: [0, 1]})
    np.testing.assert_equal(table.spots.intensity, [50, np.nan])
    assert table.spots.radius.tolist() == [2.5, 2.5]


def test_named_tracks_are_numbered_in_natural_order(tmp_path):
    table = read(tmp_path, "track,frame,x,y\ncell 10,0,1,1\ncell 9,1,1,1\n2,2,1,1\n-1,3,1,1\n,4,1,1\n")
    assert tracks(table) == {2: [2], 3: [1], 4: [0]}
    assert noted(table, "2 points belong to no track")


@pytest.mark.parametrize(("ids", "expected"), [((1, 2, 1), {1: [0, 1], 2: [0]}), ((1, 2, 3), None), ((1, 1, 2), None)])
def test_an_id_column_names_tracks_only_if_it_behaves_so(tmp_path, ids, expected):
    table = read(tmp_path, "id,frame,x,y\n{},0,1,1\n{},0,5,5\n{},1,2,2\n".format(*ids))
    assert (table.tracks and tracks(table)) == expected


@pytest.mark.parametrize(
    ("sound", "damaged", "line"),
    [
        ("Point 2", "Poimt 2", 7),
        ("9.0 8.5", "9.08.5", 7),
        ("9.0 8.5", "9.0 8. 5", 7),
        ("9.0 8.5", "NaN 8.5", 7),
        ("1.0\nPoint 2", "1.0 Point 2", 6),
        ("Cluster 2\nTrack 3\n", "", 8),
        ("2\nTrack 3", "2\nTrick 3", 9),
    ],
)
def test_a_damaged_line_of_an_mdf_is_refused(tmp_path, sound, damaged, line):
    text = MDF.replace(sound, damaged) + "End of MTrackJ Data File\n"
    assert f"line {line}" in refusal(save(tmp_path, text, "a.mdf"))


def test_mtrackj_writes_no_times_for_a_movie_without_an_interval(tmp_path):
    rows = "TID,PID,x [pixel],y [pixel],t [sec]\n1,1,5,6,0\n1,2,6,7,{}\n2,1,8,9,0\n"
    table = read(tmp_path, rows.format(0))
    assert (tracks(table), table.calibration.interval_s, noted(table, ".mdf")) == ({1: [0, 1], 2: [0]}, None, True)
    assert read(tmp_path, rows.format(1)).calibration.interval_s == 1


@pytest.mark.parametrize(("unit", "interval"), [("micron", 1), ("pixel", None)])
def test_trackmates_one_second_is_in_doubt_in_any_unit(tmp_path, unit, interval):
    units = f",,,(quality),({unit}),({unit}),(sec),,({unit}),(counts)\n"
    table = read(tmp_path, TRACKMATE + units + "a,1,0,9,1,2,0,0,1,1\nb,2,0,9,1,2,1,1,1,1\n")
    assert (table.calibration.interval_s, noted(table, "a movie that has none")) == (interval, True)
