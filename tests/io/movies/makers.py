"""Small writers for the formats that no library at hand can write, made from the formats' descriptions."""

import json
import struct
import zlib

import imagecodecs
import numpy as np


def write_micromanager(path, images, summary, elapsed_ms=None):
    """`images` maps (channel, depth, time, position) to a 16-bit plane."""
    text = json.dumps({"MicroManagerVersion": "2.0.1", **summary}).encode()
    index_at = 40 + len(text)
    first_page = index_at + 8 + 20 * len(images)
    index, body = b"", b""
    for number, (place, image) in enumerate(images.items()):
        fields = {"PixelSizeUm": 0.11, "PositionName": f"Well {place[3]}"}
        fields |= {"ElapsedTime-ms": elapsed_ms(place[2])} if elapsed_ms else {}
        about, at = json.dumps(fields).encode() + b"\0", first_page + len(body)
        pixels_at = at + 2 + 8 * 12 + 4
        end = pixels_at + image.nbytes + len(about)
        values = {256: image.shape[1], 257: image.shape[0], 258: 16, 262: 1, 273: pixels_at}
        values |= {278: image.shape[0], 279: image.nbytes}
        tags = b"".join(struct.pack("<HHII", code, 4, 1, value) for code, value in values.items())
        tags += struct.pack("<HHII", 51123, 2, len(about), pixels_at + image.nbytes)
        following = 0 if number == len(images) - 1 else end
        body += struct.pack("<H", 8) + tags + struct.pack("<I", following) + image.astype("<u2").tobytes() + about
        index += struct.pack("<5I", *place, at)
    header = struct.pack("<2sH9I", b"II", 42, first_page, 54773648, index_at, 0, 0, 0, 0, 2355492, len(text))
    path.write_bytes(header + text + struct.pack("<II", 3453623, len(images)) + index + body)


def _czi_segment(name, data):
    return struct.pack("<16sqq", name, len(data), len(data)) + data


def _czi_pack(image, compression):
    raw = (image[..., ::-1] if image.ndim == 3 else image).tobytes()
    if compression == 6:
        low_then_high = raw[0::2] + raw[1::2]
        return b"\x03\x01\x01" + imagecodecs.zstd_encode(low_then_high)
    if compression == 4:
        return imagecodecs.jpegxr_encode(image, level=1.0)
    return {2: imagecodecs.lzw_encode, 5: imagecodecs.zstd_encode}.get(compression, bytes)(raw)


def write_czi(path, blocks, xml="", compression=0):
    """`blocks` pairs starts such as {"T": 1, "X": 20} with an image; "zoom" marks a reduced copy."""
    body, entries = b"", b""
    for starts, image in blocks:
        zoom, (height, width) = starts.get("zoom", 1), image.shape[:2]
        axes = [("X", starts.get("X", 0), width * zoom, width), ("Y", starts.get("Y", 0), height * zoom, height)]
        axes += [(letter, start, 1, 1) for letter, start in starts.items() if letter not in ("X", "Y", "zoom")]
        kind = 3 if image.ndim == 3 else image.itemsize - 1
        entry = struct.pack("<2siqiiB5xi", b"DV", kind, 544 + len(body), 0, compression, zoom > 1, len(axes))
        entry += b"".join(struct.pack("<4siifi", a.encode(), at, size, 0, stored) for a, at, size, stored in axes)
        data = _czi_pack(image, compression)
        body += _czi_segment(b"ZISRAWSUBBLOCK", (struct.pack("<iiq", 0, 0, len(data)) + entry).ljust(256, b"\0") + data)
        entries += entry
    directory = _czi_segment(b"ZISRAWDIRECTORY", struct.pack("<i124x", len(blocks)) + entries)
    text = f"<ImageDocument><Metadata>{xml}</Metadata></ImageDocument>".encode()
    metadata = _czi_segment(b"ZISRAWMETADATA", struct.pack("<ii248x", len(text), 0) + text)
    header = struct.pack("<ii40xiqqiq", 1, 0, 0, 544 + len(body), 544 + len(body) + len(directory), 0, 0)
    path.write_bytes(_czi_segment(b"ZISRAWFILE", header.ljust(512, b"\0")) + body + directory + metadata)


def lif_series(name, array, axes, lengths=(), stored=None):
    """`axes` has a letter for each of the array's axes; S is colour, stored blue first. `stored` is in bytes."""
    ids, lengths = {"X": 1, "Y": 2, "Z": 3, "T": 4, "M": 10}, dict(lengths)
    dimensions = "".join(
        f'<DimensionDescription DimID="{ids[a]}" NumberOfElements="{size}" Origin="0" Length="{lengths.get(a, 0)}" '
        f'Unit="{"s" if a == "T" else "m"}" BytesInc="{stride}" BitInc="0"/>'
        for a, size, stride in zip(axes, array.shape, array.strides, strict=True)
        if a in ids
    )
    at = next((axes.index(letter) for letter in "CS" if letter in axes), None)
    channels = "".join(
        f'<ChannelDescription DataType="0" ChannelTag="{3 - k if "S" in axes else 0}" '
        f'Resolution="{12 if array.itemsize == 2 else 8}" LUTName="Lut {k}" '
        f'BytesInc="{0 if at is None else k * array.strides[at]}"/>'
        for k in range(1 if at is None else array.shape[at])
    )
    data = array.tobytes()[:stored]
    xml = (
        f'<Element Name="{name}"><Data><Image><ImageDescription><Channels>{channels}</Channels>'
        f"<Dimensions>{dimensions}</Dimensions></ImageDescription></Image></Data>"
        f'<Memory Size="{len(data)}" MemoryBlockID="{name}"/><Children/></Element>'
    )
    return name, xml, data


def write_lif(path, *series):
    xml = "".join(xml for _, xml, _ in series)
    xml = f'<LMSDataContainerHeader Version="2"><Element Name="all"><Children>{xml}</Children></Element>'
    xml += "</LMSDataContainerHeader>"
    content = struct.pack("<IIBI", 0x70, 2 * len(xml) + 5, 0x2A, len(xml)) + xml.encode("utf-16-le")
    for name, _, data in series:
        content += struct.pack("<IIBQBI", 0x70, 0, 0x2A, len(data), 0x2A, len(name)) + name.encode("utf-16-le") + data
    path.write_bytes(content)


def _nd2_item(name, value):
    def head(kind):
        return bytes([kind, len(name) + 1]) + f"{name}\0".encode("utf-16-le")

    if isinstance(value, dict):
        items = b"".join(_nd2_item(*item) for item in value.items())
        return (
            head(11) + struct.pack("<IQ", len(value), len(head(11)) + 12 + len(items)) + items + bytes(8 * len(value))
        )
    if isinstance(value, str):
        return head(8) + f"{value}\0".encode("utf-16-le")
    kind, layout = {bool: (1, "<?"), int: (3, "<I"), float: (6, "<d")}[type(value)]
    return head(kind) + struct.pack(layout, value)


def write_nd2(path, array, *, pixel_um=None, period_ms=0.0, times_ms=None, recorded=None, packed=False):
    """`array` is time, position, Y, X, channel, colour."""
    times, positions, height, width, channels, colours = array.shape
    frames = array.reshape(-1, height, width * channels * colours)[:recorded]
    row_bytes = -(-frames[0, 0].nbytes // 4) * 4
    points = {f"i{k}": {"dPosName": f"Well {k}"} for k in range(positions)}
    stage = {"ppNextLevelEx": {"i0": {"eType": 2, "uLoopPars": {"Points": points}}}} if positions > 1 else {}
    timing = {"uiCount": times, "dStart": 0.0, "dPeriod": period_ms, "dDuration": 0.0}
    dye = {"uiCompCount": colours, "pFluorescentProbe": {"m_sName": ""}}
    dyes = {f"a{k}": {"sDescription": f"Dye {k}", **dye} for k in range(channels)}
    attributes = {"uiWidth": width, "uiWidthBytes": row_bytes, "uiHeight": height, "uiComp": channels * colours}
    attributes |= {"uiBpcInMemory": 8 * array.itemsize, "uiBpcSignificant": 8 * array.itemsize}
    attributes |= {"uiSequenceCount": len(frames), "eCompression": 0 if packed else 2}
    picture = {"bCalibrated": pixel_um is not None, "dCalibration": pixel_um or 0.0}
    picture["sPicturePlanes"] = {"uiCount": channels, "sPlaneNew": dyes}
    chunks = {
        b"ImageAttributesLV!": _nd2_item("SLxImageAttributes", attributes),
        b"ImageMetadataLV!": _nd2_item("SLxExperiment", {"eType": 1, "uLoopPars": timing, **stage}),
        b"ImageMetadataSeqLV|0!": _nd2_item("SLxPictureMetadata", picture),
    }
    if times_ms is not None:
        chunks[b"CustomData|AcqTimesCache!"] = np.array(times_ms, "<f8").tobytes()
    for number, frame in enumerate(frames):
        data = b"".join(row.tobytes().ljust(row_bytes, b"\0") for row in frame)
        chunks[b"ImageDataSeq|%d!" % number] = bytes(8) + (zlib.compress(data) if packed else data)

    def chunk(name, data, name_bytes=4072):
        return struct.pack("<IIQ", 0x0ABECEDA, name_bytes, len(data)) + name.ljust(name_bytes, b"\0") + data

    content, listing = chunk(b"ND2 FILE SIGNATURE CHUNK NAME01!", b"Ver3.0".ljust(64, b"\0"), 32), b""
    for name, data in chunks.items():
        listing += name + struct.pack("<QQ", len(content), len(data))
        content += chunk(name, data)
    listing += b"ND2 CHUNK MAP SIGNATURE 0000001!" + struct.pack("<Q", len(content))
    path.write_bytes(content + chunk(b"ND2 FILEMAP SIGNATURE NAME 0001!", listing, 32))
