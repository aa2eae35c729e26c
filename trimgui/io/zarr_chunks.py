"""Blosc trusts the length in a chunk's header, and reads past the end of a chunk that was cut short."""

import struct

from zarr.abc.store import ByteRequest
from zarr.core.buffer import Buffer, BufferPrototype
from zarr.storage import LocalStore

from trimgui.io.limits import MAX_FRAME_BYTES

_HEADER = struct.Struct("<4xI4xI")
"""The sizes unpacked and packed."""


class BloscStore(LocalStore):
    """For an array whose files are each one Blosc chunk."""

    async def get(
        self, key: str, prototype: BufferPrototype | None = None, byte_range: ByteRequest | None = None
    ) -> Buffer | None:
        content = await super().get(key, prototype, byte_range)
        if content is not None and key[-1].isdecimal():
            head = content[: _HEADER.size].to_bytes()
            unpacked, packed = _HEADER.unpack(head.ljust(_HEADER.size, b"\xff"))
            if packed > len(content) or unpacked > MAX_FRAME_BYTES:
                raise ValueError(f"The chunk {key} is cut short.")
        return content
