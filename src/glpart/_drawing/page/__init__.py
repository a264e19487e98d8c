"""Plans as one web page, which holds its own data, style and script, and may load nothing else."""

from __future__ import annotations

import base64
import hashlib
import html
import json
import os
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

from glpart._core.errors import printable
from glpart._drawing.page.content import Content
from glpart._io.atomic import write_atomically
from glpart._words.portfolio import Portfolio

_SCRIPTS = "layers.js", "map.js", "data.js", "painting.js", "panel.js", "page.js"


def is_page(path: str | os.PathLike[str]) -> bool:
    return Path(path).suffix.lower() in (".html", ".htm")


def write(portfolio: Portfolio, path: str | os.PathLike[str], positions: Any) -> None:
    own = files(__name__)
    script, style = (
        "".join(own.joinpath(name).read_text("utf-8") for name in _SCRIPTS),
        own.joinpath("page.css").read_text("utf-8"),
    )
    # With every < escaped, no text of the user's can end the element that holds it.
    data = json.dumps(Content(portfolio, positions).data(), allow_nan=False).replace("<", "\\u003c")
    page = Template(own.joinpath("page.html").read_text("utf-8")).substitute(
        title=html.escape(printable(portfolio.title)),
        style=style,
        data=data,
        script=script,
        style_hash=_hash(style),
        script_hash=_hash(script),
    )
    write_atomically(path, page.encode())


def _hash(text: str) -> str:
    return base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
