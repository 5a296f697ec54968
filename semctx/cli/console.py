"""Progress, warnings and errors on the terminal. They go to stderr; results go to stdout."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any

import typer

from annotator.errors import DataWarning, InputError, Notice, SkippedFileWarning, counted
from annotator.progress import shown_by

if TYPE_CHECKING:
    from rich.progress import Progress

_MOST_WARNINGS = 12  # about skipped files, and as many again about anything else
_INCOMPLETE = 3  # the exit status when the output lacks some files' readings
_exit_status = ContextVar("exit_status", default=0)


def say(text: str) -> None:
    print(_printable(text, sys.stdout.encoding))  # noqa: T201


def _printable(text: str, encoding: str | None) -> str:
    """File names and labels may hold control codes, or letters that the terminal lacks."""
    encoding = encoding or "utf-8"
    plain = "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)
    return plain.encode(encoding, "backslashreplace").decode(encoding)


class _Terminal:
    """Rich is slow to import, so it is loaded only when there is a bar to draw."""

    def __init__(self, closing: ExitStack) -> None:
        self.closing = closing
        self.bars: Progress | None = None
        self.warned: set[str] = set()
        self.skipped: set[str] = set()
        self.announced: set[str] = set()

    def tell(self, text: str, colour: str | None = None) -> None:
        text = _printable(text, sys.stderr.encoding)
        if self.bars:
            self.bars.console.print(text, style=colour)
        else:
            typer.secho(text, err=True, fg=colour)

    def warn(self, message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        if category is Notice:
            self.tell(str(message))
            return
        said = self.skipped if category is SkippedFileWarning else self.warned
        if str(message) not in said:
            said.add(str(message))
            if len(said) <= _MOST_WARNINGS:
                self.tell(f"Warning: {message}", "yellow")

    def track(self, items: Iterable[Any], step: str, total: int) -> Iterator[Any]:
        """A bar on a terminal; in a log file, a line for each step."""
        if not sys.stderr.isatty():
            if total > 1 and step not in self.announced:
                self.announced.add(step)
                self.tell(f"{step}...")
            yield from items
            return
        self.bars = self.bars or self.closing.enter_context(_progress_bars())
        task = self.bars.add_task(step, total=total)
        try:
            for item in items:
                yield item
                self.bars.advance(task)
        finally:
            self.bars.remove_task(task)


def _progress_bars() -> "Progress":
    from rich import console, progress

    return progress.Progress(
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        console=console.Console(
            stderr=True, soft_wrap=True, markup=False, highlight=False, emoji=False
        ),
        transient=True,
    )


@contextmanager
def reporting() -> Iterator[None]:
    """Run a command's work. A fault of the input ends it with one message and no traceback."""
    stack = ExitStack()
    terminal = _Terminal(stack)
    try:
        with warnings.catch_warnings(), shown_by(terminal.track), stack:
            warnings.simplefilter("always", DataWarning)
            warnings.showwarning = terminal.warn
            yield
    except InputError as error:
        terminal.tell(f"Error: {error}", "red")
        raise typer.Exit(1) from None
    more = sum(max(len(said) - _MOST_WARNINGS, 0) for said in (terminal.warned, terminal.skipped))
    if more:
        terminal.tell(
            f"Warning: {more} more are not shown. `semctx clean` lists them in audit.csv.", "yellow"
        )
    if terminal.skipped:
        terminal.tell(f"{counted(len(terminal.skipped), 'file')} could not be read.", "red")
        _exit_status.set(_INCOMPLETE)


def exit_as_reported(*_: Any, **__: Any) -> None:
    """After a command has printed its result, exit with the status that `reporting` chose."""
    status = _exit_status.get()
    _exit_status.set(0)
    if status:
        raise typer.Exit(status)
