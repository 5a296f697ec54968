"""The made-up recordings that the manual's examples use, and a way to run a docstring's."""

import doctest
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import annotator
import semctx
from tests.builders import ns, write, zipped


def export(path, day, shake, marks=()):
    """A zip from Sensor Logger of 130 s, at an hour of the day that follows from the `shake`."""
    start_ns = ns(f"2024-05-{day}T{8 + shake:02}:00Z")
    readings = [
        f"{start_ns + round(s * 1e9)},{s:.1f},{9.8 + shake * np.sin(12 * s):.3f},0,0"
        for s in np.arange(0, 130, 0.1)
    ]
    annotations = [f"{start_ns},0,{mark}" for mark in marks]
    folder = path.parent / ".export"
    write(folder / "TotalAcceleration.csv", "time,seconds_elapsed,z,y,x", *readings)
    write(folder / "Annotation.csv", "time,seconds_elapsed,text", *annotations)
    zipped(folder, path)


def furnish(folder):
    for day in (13, 14):
        for activity, shake in (("eating", 0), ("walking", 2), ("running", 6)):
            export(folder / "recordings" / activity / f"{day}.zip", day, shake)
            export(folder / "logs" / f"{day}-{activity}.zip", day, shake, [activity])
    export(folder / "today.zip", 15, 2)
    write(folder / "events.csv", "user,time,item", "me,2024-05-13T14:01:30Z,anthem")


def run_examples(thing):
    """Returns the names that the examples left."""
    names = {"annotator": annotator, "semctx": semctx, "np": np, "pd": pd, "Path": Path}
    names |= {"warnings": warnings, thing.__name__: thing}
    test = doctest.DocTestParser().get_doctest(thing.__doc__, names, thing.__name__, None, None)
    said = []
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    result = runner.run(test, out=said.append, clear_globs=False)
    assert result.attempted
    assert not result.failed, "".join(said)
    return test.globs
