"""The command line."""

import atexit
import gc
import importlib
import os
import sys
import warnings

import click

from glpart._cli.command import Command
from glpart._cli.report import say, show_warning, silence_output, write_messages_as_utf8
from glpart._core.errors import GlpartError, InfeasibleError, InputError
from glpart._version import __version__

COMMANDS = ["partition", "analyze", "verify", "compare"]


class _Commands(click.Group):
    """A command is loaded only when it is asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return COMMANDS

    def get_command(self, ctx: click.Context, name: str) -> click.Command:
        if name not in COMMANDS:
            ctx.fail(f"No such command {name!r}. The commands are {', '.join(COMMANDS)}.")
        module = importlib.import_module(f"{__name__}.{name}")
        return Command(name, module.run, module.EXAMPLES)


@click.group(
    cls=_Commands,
    epilog="Exit codes: 0 done; 1 proved impossible, or verify found a fault; 2 bad input; 3 not found.",
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, message="glpart %(version)s", help="Print the version.")
def app() -> None:
    """Split a graph into connected parts with the sizes, and if wanted the roots, that you name."""


def main() -> None:
    # Weights may have any number of digits.
    sys.set_int_max_str_digits(0)
    write_messages_as_utf8()
    # Python's last search for garbage would take as long as a small request.
    atexit.register(gc.freeze)
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: show_warning(message)
        sys.exit(_exit_code())


def _exit_code() -> int:
    """Only a proof, or a fault that `verify` found, gives 1."""
    try:
        return int(app.main(prog_name="glpart", standalone_mode=False, windows_expand_args=False) or 0)
    except SystemExit as stop:
        # Click itself exits 1 on a closed pipe.
        return _closed_pipe() if stop.code == 1 else int(stop.code or 0)
    except click.ClickException as error:
        error.show()
        return 2
    except click.Abort:
        return 130
    except GlpartError as error:
        say(f"error: {error}")
        return 2 if isinstance(error, InputError) else 1 if isinstance(error, InfeasibleError) else 3
    except MemoryError:
        say("error: there is not enough memory for this graph")
        return 3
    except Exception as error:
        import traceback

        place = traceback.extract_tb(error.__traceback__)[-1]
        say(f"error: glpart failed unexpectedly, which is a bug: {type(error).__name__}: {error}")
        say(f"in {place.name}, {os.path.basename(place.filename)} line {place.lineno}")
        return 2
    return 0


def _closed_pipe() -> int:
    """Whoever read the output has had enough. Stop without a word, with the code of SIGPIPE."""
    silence_output()
    return 141
