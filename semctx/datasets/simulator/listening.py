"""What simulated people listen to, which may depend on what they are doing."""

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


def simulated_study(
    effect: str, seed: int, people: int = 12, plays: int = 200
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A context and plays, in which each person has their own tastes and their own usual activity.

    The activity also follows the hour. One track's appeal rises with the `effect`, which is
    "activity", "own activity" for another track for each person, "hour" or "none".
    """
    rng = np.random.default_rng(seed)
    count = people * plays
    user = np.repeat(np.arange(people), plays)
    minute = rng.integers(30 * 1440, size=count)
    part_of_day = minute % 1440 // 480
    usual = np.where(rng.random(count) < 0.5, part_of_day, user % 3)
    activity = np.where(rng.random(count) < 0.6, usual, rng.integers(3, size=count))
    appeal = rng.dirichlet(np.ones(len(TRACKS)), people)[user]
    favoured = {"activity": activity, "own activity": activity + user, "hour": part_of_day}
    if effect in favoured:
        appeal[np.arange(count), favoured[effect] % len(TRACKS)] += 0.6
    item = (np.log(appeal) + rng.gumbel(size=appeal.shape)).argmax(axis=1)
    time = pd.Timestamp("2024-05-06", tz="Europe/Paris") + pd.to_timedelta(minute, "min")
    names = [f"p{number}" for number in user]
    context = pd.DataFrame(
        {"user": names, "time": time, "activity": np.array(list(_FAVOURITES))[activity]}
    )
    events = context[["user"]].assign(time=time + pd.Timedelta("70s"), item=np.array(TRACKS)[item])
    return context.drop_duplicates(["user", "time"]), events
