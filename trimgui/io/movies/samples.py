"""The smallest files of the formats that no library at hand writes, with which the self-test proves their readers.

Each takes 16-bit planes as time by channel by z by rows by columns, and states the calibration below.
"""

import io
import struct
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, Literal

import numpy as np

from trimgui.data.movie import Image

PIXEL_UM = 0.125
Z_STEP_UM = 0.5
INTERVAL_S = 2.5
_START = datetime(2020, 12, 31, 23, 59, 55)
_SECTOR = 4096
_END = 0xFFFFFFFE
_NONE = 0xFFFFFFFF
_TABLE = 0xFFFFFFFD


def write_ims(path: Path, data: Image, **storage: Any) -> None:
    import h5py

    def describe(group: Any, **fields: object) -> None:
        group.attrs.update({name: np.frombuffer(str(value).encode(), "S1") for name, value in fields.items()})

    times, channels, slices, height, width = data.shape
    with h5py.File(path, "w") as file:
        for t, c in np.ndindex(times, channels):
            group = file.create_group(f"DataSet/ResolutionLevel 0/TimePoint {t}/Channel {c}")
            describe(group, ImageSizeX=width, ImageSizeY=height, ImageSizeZ=slices)
            padded = np.pad(data[t, c], [(0, -size % 8) for size in data.shape[2:]])
            group.create_dataset("Data", data=padded, **(storage or {"chunks": (2, 8, 8), "compression": "gzip"}))
            describe(file.require_group(f"DataSetInfo/Channel {c}"), Name=f"Dye {c + 1}")
            describe(file.require_group("DataSetInfo/TimeInfo"), **{f"TimePoint{t + 1}": _taken(t)})
        image = file.create_group("DataSetInfo/Image")
        for axis, extent in enumerate((width * PIXEL_UM, height * PIXEL_UM, slices * Z_STEP_UM)):
            describe(image, Unit="um", **{f"ExtMin{axis}": 100, f"ExtMax{axis}": 100 + extent})


def write_dv(path: Path, data: Image, order: str = "<", stage_x: Callable[[int], float] = lambda time: 0) -> None:
    times, channels, slices, height, width = data.shape
    records = np.zeros((times, channels * slices, 8 + 32), order + "f4")
    records[:, :, 8 + 1 : 8 + 3] = [[(t * INTERVAL_S, stage_x(t))] for t in range(times)]
    header = bytearray(1024)
    struct.pack_into(order + "4i", header, 0, width, height, times * channels * slices, 6)
    struct.pack_into(order + "3f", header, 40, PIXEL_UM, PIXEL_UM, Z_STEP_UM)
    struct.pack_into(order + "iH30x2h", header, 92, records.nbytes, 0xC0A0, 8, 32)
    struct.pack_into(order + "2h12xh", header, 180, times, 2, channels)
    path.write_bytes(header + records.tobytes() + data[..., ::-1, :].astype(order + "u2").tobytes())


def write_oif(path: Path, data: Image) -> None:
    folder = path.with_name(f"{path.name}.files")
    folder.mkdir(exist_ok=True)
    main, planes = _olympus_files(data)
    path.write_bytes(main)
    for name, content in planes.items():
        (folder / name).write_bytes(content)


def write_oib(path: Path, data: Image) -> None:
    main, planes = _olympus_files(data)
    files = {"cell.oif": main} | {f"Storage00001/{name}": content for name, content in planes.items()}
    names = {f"Stream{number:05}": name for number, name in enumerate(files)}
    info = _olympus_settings({"OibSaveInfo": {"MainFileName": "Stream00000", **names}})
    path.write_bytes(_compound_file({"OibInfo.txt": info} | {stream: files[name] for stream, name in names.items()}))


def write_nd(path: Path, data: Image) -> None:
    import tifffile

    times, channels, slices = data.shape[:3]
    fields = {"NDInfoFile": "Version 1.0", "DoTimelapse": "TRUE", "NTimePoints": times, "DoStage": "FALSE"}
    fields |= {"DoWave": "TRUE", "NWavelengths": channels} | {
        f"WaveName{c + 1}": f'"Dye {c + 1}"' for c in range(channels)
    }
    fields |= {"DoZSeries": "TRUE", "NZSteps": slices, "ZStepSize": Z_STEP_UM}
    path.write_text("".join(f'"{key}", {value}\n' for key, value in fields.items()) + '"EndFile"\n', encoding="cp1252")
    for t, c in np.ndindex(times, channels):
        about = [("state", "bool", "on"), ("x", "float", PIXEL_UM), ("y", "float", PIXEL_UM), ("units", "string", "um")]
        props = [
            f'<prop id="spatial-calibration-{name}" type="{kind}" value="{value}"/>' for name, kind, value in about
        ]
        props.append(f'<prop id="acquisition-time-local" type="time" value="{_taken(t).replace("-", "")}"/>')
        description = f"<MetaData><PlaneInfo>{''.join(props)}</PlaneInfo></MetaData>"
        with tifffile.TiffWriter(path.with_name(f"{path.stem}_w{c + 1}Dye {c + 1}_t{t + 1}.TIF")) as file:
            for plane in data[t, c]:
                file.write(plane, description=description, software="MetaSeries", metadata=None)


def write_ome_zarr(path: Path, data: Image, version: Literal[2, 3] = 3, **storage: Any) -> None:
    import zarr

    axes = [{"name": "t", "type": "time", "unit": "second"}, {"name": "c", "type": "channel"}]
    axes += [{"name": name, "type": "space", "unit": "micrometer"} for name in "zyx"]
    scale = [{"type": "scale", "scale": [INTERVAL_S, 1, Z_STEP_UM, PIXEL_UM, PIXEL_UM]}]
    image: dict[str, Any] = {
        "multiscales": [{"axes": axes, "datasets": [{"path": "0", "coordinateTransformations": scale}]}],
        "omero": {"channels": [{"label": f"Dye {c + 1}"} for c in range(data.shape[1])]},
    }
    group = zarr.open_group(path, mode="w", zarr_format=version, attributes=image if version == 2 else {"ome": image})
    storage.setdefault("chunks", (1, 1, *data.shape[2:]))
    group.create_array("0", data=data, **storage)


SAMPLES: dict[str, Callable[[Path, Image], None]] = {
    ".ims": write_ims,
    ".dv": write_dv,
    ".oib": write_oib,
    ".oif": write_oif,
    ".nd": write_nd,
    ".zarr": write_ome_zarr,
}


def _taken(time: int) -> str:
    return (_START + timedelta(seconds=time * INTERVAL_S)).isoformat(" ", "milliseconds")


def _olympus_settings(sections: Mapping[str, Mapping[str, object]]) -> bytes:
    """Padded to a sector, so that a compound file needs no table of small ones."""
    lines = (f"[{name}]\r\n" + "".join(f"{k}={v}\r\n" for k, v in fields.items()) for name, fields in sections.items())
    return b"\xff\xfe" + "".join(lines).ljust(_SECTOR // 2).encode("utf-16-le")


def _olympus_files(data: Image) -> tuple[bytes, dict[str, bytes]]:
    import tifffile

    scale = {
        f"{side}{key}": value
        for side in ("Width", "Height")
        for key, value in (("ConvertValue", PIXEL_UM), ("Unit", '"um"'))
    }
    main: dict[str, Mapping[str, object]] = {
        "Axis 3 Parameters Common": {"Interval": 1000 * Z_STEP_UM, "PixUnit": '"nm"'},
        "Axis 4 Parameters Common": {"Interval": 0.0, "MaxSize": len(data), "PixUnit": '"ms"'},
        "Axis Parameter Common": {"AxisOrder": '"XYCZT"'},
        "Reference Image Parameter": scale,
        **{f"Channel {c + 1} Parameters": {"DyeName": f'"Dye {c + 1}"'} for c in range(data.shape[1])},
    }
    planes = {}
    for t, c, z in np.ndindex(data.shape[:3]):
        name = f"s_C{c + 1:03}Z{z + 1:03}T{t + 1:03}"
        stamp = {"AbsPositionValue": 1000 * INTERVAL_S * t}
        tifffile.imwrite(tiff := io.BytesIO(), data[t, c, z], metadata=None)
        planes[f"{name}.tif"] = tiff.getvalue().ljust(_SECTOR, b"\0")
        planes[f"{name}.pty"] = _olympus_settings({"Axis 4 Parameters": {"AbsPositionUnitName": '"ms"', **stamp}})
    return _olympus_settings(main), planes


def _compound_file(streams: Mapping[str, bytes]) -> bytes:
    """[MS-CFB] version 4, with one sector of table, so for up to 4 MB."""
    table = [_TABLE]
    sectors = []

    def store(content: bytes) -> int:
        first = len(table)
        count = -(-len(content) // _SECTOR)
        table.extend([*range(first + 1, first + count), _END])
        sectors.append(content.ljust(count * _SECTOR, b"\0"))
        return first

    def entry(name: str, kind: int, following: int, child: int, start: int, size: int) -> bytes:
        text = f"{name}\0".encode("utf-16-le")
        return struct.pack("<64sHBB3I36xIQ", text, len(text), kind, 1, _NONE, following, child, start, size)

    entries = [entry("Root Entry", 5, _NONE, 1, _END, 0)]
    for number, (name, content) in enumerate(streams.items(), 1):
        entries.append(
            entry(name, 2, number + 1 if number < len(streams) else _NONE, _NONE, store(content), len(content))
        )
    listing = b"".join(entries)
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack("<16x5H6x", 0x3E, 4, 0xFFFE, 12, 6)
    header += struct.pack("<10I", -(-len(listing) // _SECTOR), 1, store(listing), 0, _SECTOR, _END, 0, _END, 0, 0)
    first = header.ljust(512, b"\xff").ljust(_SECTOR, b"\0")
    return first + struct.pack(f"<{len(table)}I", *table).ljust(_SECTOR, b"\xff") + b"".join(sectors)
