"""GAL files, as from GeoDa and PySAL: a header with n, then for each vertex `id count` and its neighbours."""

from itertools import islice

from glpart._core.errors import brief
from glpart._core.graphs.network import Network
from glpart._io.graphs.adjacency_list import from_lists
from glpart._io.source import Source


def read(source: Source) -> Network:
    first, _, rest = source.text.lstrip().partition("\n")
    stated = "".join(first.split()[:2][-1:])
    if not stated.isdecimal() or len(stated) > 18:
        raise source.error("a GAL file starts with its number of vertices, or with `0 n layer key`", 1)
    words = iter(rest.split())
    lists: dict[str, list[str]] = {}
    for name in words:
        count = next(words, "")
        if not count.isdecimal() or len(count) > 18 or name in lists:
            raise source.error(f"vertex {brief(name)} must be listed once, with its number of neighbours")
        lists[name] = list(islice(words, int(count)))
        if len(lists[name]) < int(count):
            raise source.error(f"the file ends among the neighbours of {brief(name)}")
    if len(lists) != int(stated):
        raise source.error(f"the header says {stated} vertices, but there are {len(lists)}", 1)
    if stray := next((name for heads in lists.values() for name in heads if name not in lists), None):
        raise source.error(f"neighbour {brief(stray)} is not among the vertices")
    return from_lists(source, lists)
