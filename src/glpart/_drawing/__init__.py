"""What `glpart.plot` is built from."""

from glpart._core.errors import require

require("matplotlib", "drawing a picture", "plot")
