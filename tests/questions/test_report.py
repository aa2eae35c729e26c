import re
from pathlib import Path

import numpy as np
from roifile import ROI_TYPE

import trimgui
from tests.gui.helpers import lane_frames, write_stack
from tests.questions.helpers import box, write_marks

PAGE = Path(__file__).resolve().parents[2] / "docs" / "questions.md"


def test_the_report_of_a_saved_project_has_every_name_that_is_documented(tmp_path):
    movie = write_stack(tmp_path / "a.tif", np.stack([lane_frames(), lane_frames([0, 1])], axis=1), "TCYX")
    marks = {
        "region": (ROI_TYPE.POLYGON, {"top": box(0, 0, 110, 40), "bottom": box(0, 40, 110, 80)}),
        "landmark": (ROI_TYPE.POINT, {"nucleus": [(100, 40)]}),
        "path": (ROI_TYPE.POLYLINE, {"NAME": [(2, 30), (108, 30)]}),
    }
    files = {name: write_marks(tmp_path / f"{name}.zip", *mark, pixel=1) for name, mark in marks.items()}
    asked = trimgui.ask(trimgui.load(movie, channel=1), contact=5, also_channel=2, **files)
    trimgui.save(trimgui.track(asked), tmp_path / "a.trim")
    trimgui.measure(trimgui.load(tmp_path / "a.trim"), tmp_path / "report")
    paths = list((tmp_path / "report").rglob("*"))
    texts = [path.read_text(encoding="utf-8") for path in paths if path.suffix in (".csv", ".json")]
    written = {*re.findall(r"\w+", " ".join(texts)), *(name for path in paths for name in (path.name, path.stem))}
    sections = PAGE.read_text(encoding="utf-8").split("\n## ", 1)[1].replace("_N_", "_1_")
    assert set(re.findall(r"`([a-z][\w.]*)`", sections)) - written == {"z_um", "channel_offset_z_um"}
