"""Moving AI maps. Ground (. and G) and swamp (S) are free; walls (@, O), trees (T) and water (W) are not."""

import re

import numpy as np

from glpart._core.graphs.limits import check_size
from glpart._core.graphs.network import Network, grid_graph
from glpart._io.source import Source


def read(source: Source) -> Network:
    lines = [line.strip() for line in source.ascii.rstrip().split(b"\n")]
    first = next((index + 1 for index, line in enumerate(lines[:50]) if line.lower() == b"map"), 0)
    header = b"\n".join(lines[:first]).lower()
    stated = [re.search(rb"(?m)^%s\s+(\d{1,100})$" % word, header) for word in (b"height", b"width")]
    if not stated[0] or not stated[1]:
        raise source.error("a map starts with the lines `type octile`, `height H`, `width W` and `map`", 1)
    height, width = int(stated[0][1]), int(stated[1][1])
    check_size(max(height * width, height, width), 0, source.where(first))
    rows = {line: row for line, row in enumerate(lines[first:], first + 1) if row}
    if len(rows) != height:
        raise source.error(f"the header says {height} rows, but there are {len(rows)}", len(lines))
    for line, row in rows.items():
        if odd := row.translate(None, b".GS@OTW"):
            raise source.error(f"{chr(odd[0])!r} is none of the terrains . G S @ O T W", line)
        if len(row) != width:
            raise source.error(f"the header says {width} columns, but this row has {len(row)}", line)
    cells = np.frombuffer(b"".join(rows.values()), np.uint8).reshape(height, width)
    return grid_graph(np.isin(cells, list(b".GS")), neighbours=source.neighbours)
