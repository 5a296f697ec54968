"""The command line. It parses arguments, calls the public API and prints."""

import signal

from semctx.cli.commands import app


def main() -> None:
    # Being told to stop then tidies up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    app(prog_name="semctx")
