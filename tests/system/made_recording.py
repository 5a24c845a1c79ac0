"""Writes recordings of format 2 for programs that the tests make up."""

import struct
import zlib

from recorded import KINDS, Event

PAGE = 4096
SHARED, POPULATED, WRITABLE = 1, 2, 4  # of a mapping
PROGRAM, IN_MEMORY, PIPE = 1, 4, 8  # of a file
BORROWS = 1  # of a fork
DONT_NEED = 4


def varint(value):
    head = bytearray()
    while value > 0x7f:
        head.append(value & 0x7f | 0x80)
        value >>= 7
    return head + bytes([value])


class Recording:
    """Addresses, lengths and offsets are given in pages."""

    def __init__(self):
        header = b"\x89WST\r\n\x1a\n" + struct.pack("<HBB", 2, 12, 4)
        self.data = bytearray(header + struct.pack("<I", zlib.crc32(header)))
        self.check = self.references = self.last = self.files = self.process = 0
        self.event("exec")

    def block(self, codes, body):
        block = struct.pack("<HH", codes, len(body)) + body
        self.check = zlib.crc32(block, self.check)
        self.data += block + struct.pack("<I", self.check)

    def event(self, kind, **fields):
        self.process = fields.setdefault("process", self.process)
        numbers = [fields.get(name, 0) * (PAGE if index > 4 else 1)
                   for index, name in enumerate(Event._fields[1:-1])]
        self.block(0xffff, b"".join(map(varint, [KINDS.index(kind), *numbers])) + b"\0")
        return self

    def file(self, pages, flags=0):
        self.files += 1
        return self.event("file", file=self.files, length=pages, flags=flags)

    def touch(self, references):
        """Takes pairs of a page and whether it is written."""
        references = list(references)
        self.references += len(references)
        for start in range(0, len(references), 1000):
            body = bytearray()
            for page, write in references[start:start + 1000]:
                distance, self.last = page - self.last, page
                body += bytes([254 + write]) + varint(2 * abs(distance) - (distance < 0))
            self.block(len(references[start:start + 1000]), body)
        return self

    def read(self, first, count):
        return self.touch((page, False) for page in range(first, first + count))

    def write(self, first, count):
        return self.touch((page, True) for page in range(first, first + count))

    def finish(self):
        self.block(0, struct.pack("<Q", self.references))
        return bytes(self.data)
