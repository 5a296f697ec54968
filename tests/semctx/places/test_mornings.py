"""Learning a day at a time gives what going through all days gives."""

import io
from itertools import pairwise

import numpy as np
import pandas as pd

import semctx
from annotator.arrays import changes, run_edges
from semctx.config.settings import NamedPlace
from semctx.places.mornings import LOOK_BACK_NS, Morning, Past, whereabouts_on
from semctx.places.naming import KnownPlaces
from semctx.places.sightings import Sightings
from semctx.places.whereabouts import Whereabouts
from semctx.support.stored import load_npz, npz_bytes
from tests import lives


def test_a_move_with_wifi_answers_and_a_named_place():
    fixes = lives.fixes(lambda d: lives.office_day(d, lives.HOME if d < 6 else lives.NEW_HOME), 26)
    rows = semctx.extract_features(fixes, timezone=lives.ZONE)
    at_office = (rows["place.latitude"] - lives.OFFICE[0]).abs() < 1e-3
    rows["place.access_points"] = pd.Series("apcar=-50", rows.index, "str")
    rows.loc[at_office, "place.access_points"] = "apcar=-50 apdesk=-40"
    rows.loc[at_office & (rows.index % 2 == 0), ["place.latitude", "place.longitude"]] = np.nan
    rows.loc[rows.index % 3 > 0, "place.access_points"] = None
    rows["location"] = pd.Series("studio", rows.index).where(at_office & (rows.index > 900))
    rows["labelled_at"] = rows["end"]
    named = {"gym": NamedPlace(latitude=lives.GYM[0], longitude=lives.GYM[1])}
    whole = Whereabouts.of(rows, named=named, online=True, use_labels=True)
    seen = whole.seen
    assert {"home", "work", "studio", "gym"} <= set(whole.names.name)
    assert whole.known.places.travelling == ["apcar"]

    past = Past()
    mornings = [Morning(seen.start_ns[0], KnownPlaces())]
    for first, after in pairwise(run_edges(changes(seen.days))[:-1]):
        so_far = rows[: seen.row[after]]
        since = np.searchsorted(seen.start_ns, seen.start_ns[first] - LOOK_BACK_NS)
        recent = so_far[seen.row[since] :]
        where = whereabouts_on(mornings, recent, named)
        today = slice(first - after, None)
        assert where.place[today].tolist() == whole.place[first:after].tolist()
        assert where.names.name[today].tolist() == whole.names.name[first:after].tolist()
        assert where.names.role[today].tolist() == whole.names.role[first:after].tolist()

        past, known = past.after(mornings, recent, named, lambda r=so_far: Sightings.of(r))
        past = load_npz(Past, io.BytesIO(npz_bytes(past)))
        mornings.append(past.morning(known, seen.days[after], seen.start_ns[after]))
    assert mornings[5].known.homes != mornings[-1].known.homes
