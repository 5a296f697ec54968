"""A source's rows as the search for suspect labels sees them."""

import warnings

import pandas as pd

from annotator.errors import DataWarning
from semctx.cleaning.looks import LOOKS_FEATURES, looks_of, with_corrected
from semctx.config import Config
from semctx.model.everyday.movement import has_everyday_columns
from semctx.sources.source import Source


def source_looks(source: Source, measured: pd.DataFrame) -> pd.DataFrame:
    """`measured` are its trimmed windows. Logs are measured again if the everyday model cannot
    read those."""
    people = source.people
    if people.recordings and not people.exports and not has_everyday_columns(measured.columns):
        config = Config(window_s=source.config.window_s, features=LOOKS_FEATURES)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DataWarning)  # the first measuring gave them
            measured = source.with_config(config).trimmed_table()
    looks = looks_of(measured.reset_index(drop=True))
    for person in people.recordings:
        looks = with_corrected(looks, person.outline)
    return looks
