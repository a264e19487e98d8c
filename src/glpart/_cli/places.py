"""The options for sites, and for the parts of a start that go."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from glpart._cli.command import Option, read_names
from glpart._cli.inputs import Input
from glpart._core.errors import InputError, brief, listing
from glpart._core.graphs.network import Network
from glpart._request.options import Sites

_ROLES = "name", "x", "y", "vertex", "capacity"


@dataclass(eq=False, repr=False)
class Places:
    """Sites"""

    sites: Annotated[
        Path | None,
        Option(help="A table or layer of schools or depots: each one's name, place or vertex, and capacity."),
    ] = None
    site_columns: Annotated[
        str | None,
        Option(help=f"Its other headings for {', '.join(_ROLES)}, as in name=SCHOOL,capacity=SEATS."),
    ] = None
    sites_crs: Annotated[str | None, Option(help="The CRS of its x and y, if it is not the map's.")] = None
    sites_sheet: Annotated[str | None, Option(help="Its sheet or layer, in a file with several.")] = None
    drop: Annotated[list[str] | None, Option(help="The parts of --start that go: A,B,...")] = None

    def arguments(
        self, graph: Network, files: Input, positions: Any, *, quiet: bool = False
    ) -> dict[str, Any]:
        """Each site comes with its vertex, so that a stored result needs no other file."""
        given: dict[str, Any] = {}
        if self.drop:
            given["drop"] = [name for text in self.drop for name in read_names(text)]
        if self.sites is None:
            if (self.site_columns, self.sites_crs, self.sites_sheet) != (None, None, None):
                raise InputError("--site-columns, --sites-crs and --sites-sheet need --sites")
            return given
        from glpart._io.sites.reading import read_sites

        source = files.other(str(self.sites).removeprefix("@"), self.sites_sheet, "--sites-sheet")
        sites = read_sites(graph, Sites(source, crs=self.sites_crs, **self._headings()), positions)
        if not quiet:
            files.tell(source, " as the sites")
        return given | {"sites": [site._asdict() for site in sites]}

    def _headings(self) -> dict[str, str]:
        headings = {}
        for item in read_names(self.site_columns or ""):
            role, _, heading = (own.strip() for own in item.partition("="))
            if role.lower() not in _ROLES or not heading:
                raise InputError(
                    f"--site-columns must be like name=SCHOOL,capacity=SEATS, with any of {listing(_ROLES)}; "
                    f"not {brief(item)}"
                )
            headings[role.lower()] = heading
        return headings
