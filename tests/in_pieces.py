"""Reading in pieces, through a temporary file, must give what reading at once gives."""

import warnings
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest

import annotator
from annotator.files import spill
from annotator.logs.listing import list_files
from annotator.logs.reading import open_logs


@contextmanager
def small_pieces(size_bytes):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(spill, "PIECE_BYTES", size_bytes)
        patch.setattr(spill, "HELD_BYTES", 0)
        yield


def read_logs(logs, settings=None):
    """`annotator.read_logs`, checked against the same logs with their largest table in pieces."""
    recordings = annotator.read_logs(logs, settings)
    tables = [f.size for f in list_files(logs) if f.suffix not in (".wav", ".m4a", ".mp4")]
    with small_pieces(max([256, *(size // 7 for size in tables)])), warnings.catch_warnings():
        warnings.simplefilter("ignore", annotator.DataWarning)
        cut = [person.whole() for person in open_logs(logs, settings or annotator.ReadSettings())]
    for one, other in zip(recordings, cut, strict=True):
        assert_same_recording(one, other)
    return recordings


def assert_same_recording(one, other):
    assert (one.user, one.streams.keys()) == (other.user, other.streams.keys())
    for name, readings in one.streams.items():
        pd.testing.assert_frame_equal(readings, other.streams[name], check_exact=True)
        time = readings["time_ns"].to_numpy()
        np.testing.assert_array_equal(one.clock.offsets_s(time), other.clock.offsets_s(time))
    pd.testing.assert_frame_equal(one.spans, other.spans)
    np.testing.assert_array_equal(one.interactions, other.interactions)
    assert set(one.audit.summary()) == set(other.audit.summary())
