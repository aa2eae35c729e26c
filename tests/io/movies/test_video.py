import shutil
import struct
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from PIL import Image

from tests.io.movies.helpers import HEIGHT, WIDTH, assert_frames, assert_refused, frames_of, noted, planes, read
from tests.io.movies.video_makers import bitmap, cinepak, write_avi, write_stills
from trimgui.data.calibration import Calibration
from trimgui.data.errors import TrimError
from trimgui.io.movies import is_movie
from trimgui.io.movies.video import player
from trimgui.io.movies.video.libraries import ffmpeg
from trimgui.io.writers import write_video

COLOUR = planes(6, dtype=np.uint8, colours=(3,))
GREY = np.repeat(COLOUR[..., :1], 3, axis=3)
WRITERS = {
    "raw": lambda path: write_stills(path, COLOUR, "raw"),
    "png": lambda path: write_stills(path, COLOUR, "png"),
    "jpeg": lambda path: write_stills(path, COLOUR, "jpeg"),
    "mp4": lambda path: write_video(path.with_suffix(".mp4"), GREY, 10) or path.with_suffix(".mp4").rename(path),
    "gif": lambda path: write_video(path.with_suffix(".gif"), COLOUR, 10) or path.with_suffix(".gif").rename(path),
}


def test_the_libraries_are_not_under_the_gpl():
    assert ffmpeg().avcodec_license().startswith(b"LGPL")


@pytest.mark.parametrize(("kind", "error"), [("raw", 0), ("png", 0), ("jpeg", 4), ("gif", 0)])
def test_colours_are_channels_and_the_rate_of_playback_is_no_interval(tmp_path, kind, error):
    WRITERS[kind](tmp_path / "动 画%d")
    assert is_movie(tmp_path / "动 画%d")
    for colour in range(3):
        movie = read(tmp_path / "动 画%d", channel=colour + 1)
        np.testing.assert_allclose(frames_of(movie).astype(int), COLOUR[..., colour], atol=error)
    assert movie.calibration == Calibration()
    assert noted(movie, "rate of playback")


@pytest.mark.parametrize("indexed", [True, False])
def test_imagejs_eight_bit_avi_goes_through_its_palette_in_any_order(tmp_path, indexed):
    palette = bytes(value for level in range(256) for value in (255 - level,) * 3 + (0,))
    packets = [bitmap(frame) for frame in COLOUR[..., 0]]
    write_avi(tmp_path / "a.avi", packets, HEIGHT, WIDTH, bits=8, palette=palette, indexed=indexed)
    movie = read(tmp_path / "a.avi")
    np.testing.assert_array_equal([movie.read_frame(k) for k in (4, 1, 5)], 255 - COLOUR[[4, 1, 5], ..., 0])
    assert len(movie.channel_names) == 1


def test_cinepak(tmp_path):
    blocks = COLOUR[..., 0]
    write_avi(tmp_path / "a.avi", [cinepak(frame) for frame in blocks], 4 * HEIGHT, 4 * WIDTH, b"cvid")
    assert_frames(read(tmp_path / "a.avi"), blocks.repeat(4, axis=1).repeat(4, axis=2))


def test_a_dropped_frame_keeps_its_place(tmp_path):
    write_avi(tmp_path / "a.avi", [b"" if k == 2 else bitmap(GREY[k]) for k in range(6)], HEIGHT, WIDTH)
    movie = read(tmp_path / "a.avi")
    assert_frames(movie, GREY[[0, 1, 1, 3, 4, 5], ..., 0])
    assert noted(movie, "dropped 1 of its 6 frames")


def test_a_gif_that_stores_only_what_changes(tmp_path, monkeypatch):
    monkeypatch.setattr(player, "_KEPT_BYTES", 0)
    frames = np.repeat(GREY[:1], 6, axis=0)
    for k in range(6):
        frames[k:, k, k] = 0
    first, *rest = (Image.fromarray(frame[..., 0]) for frame in frames)
    first.save(tmp_path / "a.gif", save_all=True, append_images=rest, duration=[40, 40, 120, 40, 40, 40])
    movie = read(tmp_path / "a.gif")
    order = np.random.default_rng(0).integers(0, 6, 60)
    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_array_equal(list(pool.map(movie.read_frame, order.tolist())), frames[order, ..., 0])
    assert noted(movie, "some frames for longer")


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs the ffmpeg program, which Wine lacks")
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.mp4", "-c:v libx264 -qp 5 -x264-params open-gop=1:keyint=7:bframes=3:b-adapt=0"),
        ("a.mp4", "-c:v libx264 -qp 5 -g 8 -pix_fmt yuv420p10le -movflags frag_keyframe+empty_moov"),
        ("a.avi", "-c:v mpeg4 -q:v 1 -g 7 -bf 2"),
        ("a.mov", "-c:v qtrle -g 7"),
    ],
)
def test_frames_that_are_made_from_others_come_right_in_any_order(tmp_path, monkeypatch, name, options):
    monkeypatch.setattr(player, "_KEPT_BYTES", 0)
    frames = np.zeros((30, 32, 64), np.uint8)
    for k in range(30):
        frames[k, :, 2 * k : 2 * k + 2] = 200
    source = ["-f", "rawvideo", "-pix_fmt", "gray", "-s", "64x32", "-i", "-"]
    subprocess.run(
        ["ffmpeg", "-v", "error", *source, *options.split(), tmp_path / name], input=frames.tobytes(), check=True
    )
    movie = read(tmp_path / name)
    order = np.random.default_rng(0).permutation(movie.frame_count).tolist()
    assert [movie.read_frame(k).mean(axis=0).argmax() // 2 for k in order] == order
    assert (len(order), noted(movie, "as trimming does")) == (30, False)
    if name == "a.mp4":  # Trimming keeps the frames back to a key frame, and hides them.
        subprocess.run(
            ["ffmpeg", "-v", "error", "-ss", "0.4", "-i", tmp_path / name, "-c", "copy", tmp_path / "b.mp4"], check=True
        )
        shown = frames_of(read(tmp_path / "b.mp4")).mean(axis=1).argmax(axis=1) // 2
        assert shown.tolist() == list(range(shown[0], 30))
        assert shown[0] in (8, 10)
        assert noted(read(tmp_path / "b.mp4"), "as trimming does") == (shown[0] == 10)


@pytest.mark.parametrize("kind", WRITERS)
def test_a_cut_video_is_refused(tmp_path, kind, capfd):
    WRITERS[kind](tmp_path / "whole")
    whole = (tmp_path / "whole").read_bytes()
    for length in np.linspace(12, len(whole) - 10, 25).astype(int):
        (tmp_path / "cut.avi").write_bytes(whole[:length])
        assert_refused(tmp_path / "cut.avi", "damaged")
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("kind", WRITERS)
def test_changed_bytes_give_a_movie_or_a_sentence(tmp_path, kind, capfd):
    WRITERS[kind](tmp_path / "whole")
    whole, chance, refused = np.frombuffer((tmp_path / "whole").read_bytes(), np.uint8), np.random.default_rng(1), 0
    for attempt in range(40):
        changed, places = whole.copy(), chance.choice(np.flatnonzero(whole), 12)
        changed[places] = chance.integers(0, 256, len(places))
        (tmp_path / f"{attempt}.avi").write_bytes(changed.tobytes())
        try:
            frames_of(read(tmp_path / f"{attempt}.avi"))
        except TrimError:
            refused += 1
    assert refused
    assert capfd.readouterr() == ("", "")


def test_an_unknown_codec_and_a_huge_image_are_named(tmp_path):
    write_avi(tmp_path / "a.avi", [b"abcd"], HEIGHT, WIDTH, b"zzzz")
    assert_refused(tmp_path / "a.avi", "compressed in a way that TRIM cannot read")
    (tmp_path / "a.gif").write_bytes(b"GIF89a" + struct.pack("<HH3x", 30_000, 30_000) + b";")
    assert_refused(tmp_path / "a.gif", "30,000 × 30,000 pixels, past TRIM's limit")
