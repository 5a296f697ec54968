"""What the simulated person listens to, which depends on what they are doing."""

import numpy as np
import pandas as pd

TRACKS = ["pop hit", "rock anthem", "dance mix", "calm piano", "focus beats"]
_FAVOURITES = {
    "stuck in traffic": "calm piano",
    "running": "dance mix",
    "working regular": "focus beats",
}
_USUAL_APPEAL = np.array([5.0, 4, 2, 1, 1])
_FAVOURITES_APPEAL = 40


def simulated_plays(minutes: pd.DataFrame) -> pd.DataFrame:
    """An event with `user`, `time` and `item` in each minute that has a true `activity`."""
    rng = np.random.default_rng(0)
    known = minutes.dropna(subset="activity")
    favourite = known["activity"].map(_FAVOURITES).to_numpy()[:, None] == np.array(TRACKS, object)
    appeal = np.where(favourite, _FAVOURITES_APPEAL, _USUAL_APPEAL)
    items = [rng.choice(TRACKS, p=row / row.sum()) for row in appeal]
    return known[["user", "time", "utc_offset_s"]].assign(item=items).reset_index(drop=True)
