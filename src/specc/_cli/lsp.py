"""`specc lsp`."""

import argparse
import os
import signal
import sys


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--stdio", action="store_true", help="accepted, and always so")
    # VS Code's client may add this. The server ends when its input does.
    parser.add_argument("--clientProcessId", help=argparse.SUPPRESS)


def run(args: argparse.Namespace) -> int:
    from specc._ui.lsp.server import Server

    # Whatever else is printed goes to standard error, clear of the protocol.
    protocol = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    # A KeyboardInterrupt would wait for the thread that reads the input.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    server = Server()
    server.start_io(sys.stdin.buffer, protocol)
    return 0 if server.was_shut_down else 1
