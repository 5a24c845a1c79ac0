"""A slow reader of recorded traces, written from docs/recording.md and not from the daemon."""

import collections
import struct
import zlib

KINDS = ("end references touch fork exec exit thread_start thread_end map unmap remap advise file "
         "file_read file_write file_resize file_remove file_advise file_sync").split()
Event = collections.namedtuple("Event", "kind process parent file flags advice address length "
                                        "offset new_address new_length name")
Reference = collections.namedtuple("Reference", "process page write skipped")


def varint(data):
    value = shift = 0
    while (byte := next(data)) & 0x80:
        value, shift = value | (byte & 0x7f) << shift, shift + 7
    return value | byte << shift


def blocks(data, version):
    assert data[12:16] == struct.pack("<I", zlib.crc32(data[:12]))
    at, check = 16, zlib.crc32(data[:12]) if version == 1 else 0
    while at < len(data):
        codes, size = struct.unpack_from("<HH", data, at)
        check = zlib.crc32(data[at:at + 4 + size], check)
        assert data[at + 4 + size:at + 8 + size] == struct.pack("<I", check)
        yield codes, iter(data[at + 4:at + 4 + size])
        at += 8 + size


def read(path):
    """Every Event and Reference, in order."""
    data = path.read_bytes()
    version, _, flags = struct.unpack_from("<HBB", data, 8)
    items, slots, last, process = [], [0] * 127, 0, 0
    for codes, body in blocks(data, version):
        if codes == 0xffff:
            kind, process, *numbers = [varint(body) for _ in range(11)]
            items.append(Event(KINDS[kind], process, *numbers, bytes(body)[:-1].decode()))
            continue
        for _ in range(codes):
            slot, write = divmod(next(body), 2)
            if slot == 127:
                zigzag = varint(body)
                last = (last + (zigzag >> 1 ^ -(zigzag & 1))) % 2 ** 64
                slot = last % 127
                slots[slot] = last
            items.append(Reference(process, slots[slot], write, varint(body) if flags & 2 else 0))
    return items
