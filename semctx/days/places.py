"""The table of a person's places. It is the only one of a timeline that has positions."""

import numpy as np
import pandas as pd

from annotator.clock import DAY, MINUTE
from semctx.places.whereabouts import Whereabouts
from semctx.tables.durations import date_texts


def place_table(pieces: pd.DataFrame, where: Whereabouts | None) -> pd.DataFrame:
    """A row for each place with a stay, under the name that it had last."""
    stays = pieces.dropna(subset="place_id")
    places = stays.assign(day=stays["local_ns"] // DAY).groupby("place_id")
    ids = places.size().index
    centres = where.known.places.centres[ids.to_numpy(int) - 1] if where else np.empty((0, 2))
    table = pd.DataFrame(
        {
            "user": places["user"].first(),
            "place_id": ids,
            "place": places["place"].last(),
            "latitude": centres[:, 0].round(6),
            "longitude": centres[:, 1].round(6),
            "minutes": (places["length_ns"].sum() / MINUTE).round(2),
            "visits": places["episode"].nunique(),
            "days": places["day"].nunique(),
            "first_date": date_texts(places["day"].min().to_numpy()),
            "last_date": date_texts(places["day"].max().to_numpy()),
        }
    )
    return table.reset_index(drop=True)
