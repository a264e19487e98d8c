"""The command line."""

import os
import sys
import traceback
import warnings

import typer

from glpart._cli import analyze, partition, verify
from glpart._cli.command import Command, command
from glpart._cli.report import say, show_warning, silence_output
from glpart._core.errors import GlpartError, InfeasibleError, InputError
from glpart._version import __version__

app = typer.Typer(
    help="Split a graph into connected parts with the sizes, and if wanted the roots, that you name.",
    epilog="Exit codes: 0 done; 1 proved impossible, or verify found a fault; 2 bad input; 3 not found.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _module in partition, analyze, verify:
    app.command(_module.__name__.rpartition(".")[2], cls=Command, epilog=_module.EXAMPLES)(
        command(_module.run)
    )


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"glpart {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(False, "--version", callback=_print_version, help="Print the version."),
) -> None:
    pass


def main() -> None:
    # Weights may have any number of digits.
    sys.set_int_max_str_digits(0)
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: show_warning(message)
        sys.exit(_exit_code())


def _exit_code() -> int:
    """Only a proof, or a fault that `verify` found, gives 1."""
    try:
        app(prog_name="glpart")
    except SystemExit as stop:
        # Typer itself exits 1 on a closed pipe.
        return _closed_pipe() if stop.code == 1 else int(stop.code or 0)
    except verify.FaultError:
        return 1
    except GlpartError as error:
        say(f"error: {error}")
        return 2 if isinstance(error, InputError) else 1 if isinstance(error, InfeasibleError) else 3
    except MemoryError:
        say("error: there is not enough memory for this graph")
        return 3
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        say(f"error: glpart failed unexpectedly, which is a bug: {type(error).__name__}: {error}")
        say(f"in {place.name}, {os.path.basename(place.filename)} line {place.lineno}")
        return 2
    return 0


def _closed_pipe() -> int:
    """Whoever read the output has had enough. Stop without a word, with the code of SIGPIPE."""
    silence_output()
    return 141
