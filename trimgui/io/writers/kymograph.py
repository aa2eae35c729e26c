"""A kymograph as a TIFF that ImageJ opens with distance across and time down."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimgui.data.calibration import Units
from trimgui.io.atomic import atomic_path


def write_kymograph(path: Path, image: NDArray[np.float32], units: Units) -> None:
    """From rows one frame interval apart, and columns one pixel apart."""
    import tifffile

    metadata: dict[str, Any] = {"axes": "YX", "unit": "um" if units.length == "um" else "pixel"}
    metadata["yunit"] = "sec" if units.time == "s" else "frame"
    with atomic_path(path) as temporary:
        tifffile.imwrite(
            temporary,
            image,
            imagej=True,
            resolution=(1 / units.length_scale, 1 / units.time_scale),
            metadata=metadata,
        )
