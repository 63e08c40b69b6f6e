"""The slots, codes and registers, read from their one definition in hdl/layout."""

import re

from tools import ROOT

_SOURCE = ROOT / "hdl/layout/src"
_FILES = ("slots.rs", "feed_slots.rs", "session_slots.rs")
_TEXT = re.sub(r"//.*", "", "".join((_SOURCE / name).read_text() for name in _FILES))

CODES: dict[str, list[str]] = {
    name: re.findall(r"\w+", body)
    for name, body in re.findall(r"enum (\w+) \{(.*?)\}", _TEXT, re.DOTALL)
}
"""Each code's values, from 0 up."""

REGISTERS: dict[str, int] = {
    name: int(offset, 16)
    for name, offset in re.findall(r"(\w+): usize = (0x\w+)", (_SOURCE / "register.rs").read_text())
}
"""Byte offsets."""


def _fields(body: str) -> dict[str, tuple[int, int]]:
    fields, offset = {}, 0
    for name, kind, bits in re.findall(r"(\w+): (\w+)(?:<(\d+)>)?,", body):
        width = (len(CODES[kind]) - 1).bit_length() if kind in CODES else int(bits or 1)
        fields[name] = (offset, width)
        offset += width
    return fields


SLOTS: dict[str, dict[str, tuple[int, int]]] = {
    name: _fields(body)
    for name, body in re.findall(r"struct (\w+)Slot \{(.*?)\}", _TEXT, re.DOTALL)
}
"""Each field's lowest bit and width."""
