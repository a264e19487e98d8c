"""The options for making several plans, and the cluster that they may be made on."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Any

from glpart._cli.command import Option
from glpart._cli.report import say
from glpart._core.errors import InputError, brief, counted, printable, require, warn
from glpart._core.values.amounts import is_percentage, parse_number
from glpart._words.portfolio import PART, PLAN

_SECONDS_TO_CONNECT = 10


@dataclass(eq=False, repr=False)
class Choices:
    """Alternatives"""

    alternatives: Annotated[
        int | None, Option(help="Make so many plans that differ, in the columns plan1, plan2 and so on.")
    ] = None
    differ: Annotated[
        str | None,
        Option(help="The least share of the weight that changes part between any two. The default is 10%."),
    ] = None
    scheduler: Annotated[
        str | None,
        Option(help="The address of a running Dask cluster to make them on, as in tcp://HOST:8786."),
    ] = None

    def arguments(self) -> dict[str, Any]:
        """Those of `alternatives`, or none for a single plan."""
        if self.alternatives is None:
            if (self.differ, self.scheduler) != (None, None):
                raise InputError("--differ and --scheduler need --alternatives, the number of plans")
            return {}
        if self.alternatives < 1:
            raise InputError(f"--alternatives must be 1 or more, not {self.alternatives}")
        if self.differ is None:
            return {"count": self.alternatives}
        if (number := parse_number(self.differ.strip().removesuffix("%"))) is None:
            raise InputError(f"--differ must be a share such as 0.2 or 20%, not {brief(self.differ)}")
        return {
            "count": self.alternatives,
            "differ": self.differ.strip() if is_percentage(self.differ) else number,
        }

    @property
    def columns(self) -> list[str]:
        return [f"{PLAN}{number + 1}" for number in range(self.alternatives or 0)] or [PART]

    @contextmanager
    def executor(self, *, quiet: bool) -> Iterator[Any]:
        if self.scheduler is None:
            yield None
            return
        distributed = require("distributed", "--scheduler", "dask")
        # Whatever goes wrong there is told here, in a line.
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            client = distributed.Client(self.scheduler, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            reason = printable(str(error)[:200])
            raise InputError(
                f"--scheduler: no Dask scheduler answers at {brief(self.scheduler)}: {reason}"
            ) from None
        try:
            if not (workers := len(client.nthreads())):
                warn("the Dask cluster has no workers yet, so glpart waits for one")
            elif not quiet:
                say(f"the Dask cluster has {counted(workers, 'worker')}")
            yield client
        finally:
            client.close()
