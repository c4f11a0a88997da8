"""The entry point: parse, dispatch, and turn errors and signals into exit statuses."""

import importlib
import os
import sys
from collections.abc import Sequence

from tightbound.cli.arguments import DELEGATED, build_parser
from tightbound.cli.session import Session
from tightbound.errors import InputError


def main(argv: Sequence[str] | None = None) -> int:
    argv = list(sys.argv[1:] if argv is None else argv)
    session = Session()
    try:
        if argv and argv[0] in DELEGATED:
            # These load torch and Hydra, and see to their own arguments and signals.
            return getattr(importlib.import_module("tightbound.experiments.commands"), argv[0])(argv[1:])
        arguments = build_parser().parse_args(argv)
        with session:
            importlib.import_module(f"tightbound.cli.{arguments.command}").run(arguments, session)
            sys.stdout.flush()
    except InputError as error:
        session.fail(error)
    except MemoryError:
        session.fail("out of memory; try a lower --memory-limit")
    except KeyboardInterrupt:
        session.interrupt()
    except BrokenPipeError:  # as under `| head`; without this Python complains again as it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return session.status
