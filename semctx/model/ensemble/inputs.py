"""How a table's rows are shown to the population model's learners."""

import math
from typing import Annotated, Self

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints
from annotator.clock import to_ns
from semctx.classify.scaling import Ranks, Scaler
from semctx.config import Config
from semctx.places.known import Places, place_features
from semctx.support.stored import Stored, StoredArray, stored_as
from semctx.tables.columns import sensor_of
from semctx.tables.times import recurring_hours, time_of_day, weekend
from semctx.temporal.means import recent_means

_MOST_USER_COLUMNS = 64  # in a larger study, users share a column
# Among many features the time of day would be lost, so it is given once for each so many.
_FEATURES_PER_CLOCK = 18
_PRIOR_ROWS = 5  # added to each activity's count


class UserProfile(Stored):
    """A user's column in the one-hot encoding, how many rows of each activity they labelled, how
    their phone's readings are spread, and their places."""

    column: Annotated[int, stored_as("badge")]
    counts: StoredArray
    scaler: Scaler
    places: Places | None = None

    def prior(self) -> Floats:
        return (self.counts + _PRIOR_ROWS) / (self.counts + _PRIOR_ROWS).sum()


class EnsembleInputs(Stored):
    """A row's inputs depend on earlier rows, and never on later ones.

    Features become their `ranks` among everyone's values. Those at the positions `normalised` are
    then scaled for each user, since phones differ.
    """

    features: list[str]
    ranks: Ranks
    normalised: StoredArray
    recent_minutes: list[float]
    uses_time_of_day: bool
    hours: list[int] | None = None
    uses_places: bool
    profiles: Annotated[dict[str, UserProfile], stored_as("people")]
    pooled_profile: Annotated[UserProfile, stored_as("anyone")]

    @classmethod
    def fit(
        cls,
        table: pd.DataFrame,
        y: Ints,
        features: list[str],
        activities: int,
        places: dict[str, Places],
        config: Config,
    ) -> Self:
        settings = config.population_model
        values = table[features].to_numpy(float)
        ranks = Ranks.fit(values)
        normalised = np.flatnonzero([sensor_of(name) in settings.normalise for name in features])
        ranked = Ranks(edges=ranks.edges[normalised]).transform(values[:, normalised])

        def profile(column: int, rows: Ints, own_places: Places | None) -> UserProfile:
            counts = np.bincount(y[rows][y[rows] >= 0], minlength=activities)
            scaler = Scaler.fit(ranked[rows], "standard")
            return UserProfile(column=column, counts=counts, scaler=scaler, places=own_places)

        rows_of = table.groupby("user").indices
        labellers = [user for user, rows in rows_of.items() if (y[rows] >= 0).any()]
        hours = recurring_hours(table[y >= 0]) if config.features.time_of_day else []
        return cls(
            features=features,
            ranks=ranks,
            normalised=normalised,
            recent_minutes=settings.recent_minutes,
            uses_time_of_day=bool(hours),
            hours=hours,
            uses_places=bool(places),
            profiles={
                user: profile(number % _MOST_USER_COLUMNS, rows_of[user], places.get(user))
                for number, user in enumerate(labellers)
            },
            pooled_profile=profile(-1, np.arange(len(table)), None),
        )

    def profile_of(self, user: str) -> UserProfile:
        """If there was only one user, their profile serves unseen users too."""
        if len(self.profiles) == 1:
            return next(iter(self.profiles.values()))
        return self.profiles.get(user, self.pooled_profile)

    def user_columns(self) -> int:
        return min(len(self.profiles), _MOST_USER_COLUMNS)

    def activity_columns(self) -> int:
        return len(self.pooled_profile.counts)

    def matrix(self, rows: pd.DataFrame, user: str) -> Floats:
        """For rows of one user. Stored models rely on this layout, so it must not change."""
        profile = self.profile_of(user)
        X = self.ranks.transform(rows.reindex(columns=self.features).to_numpy(float))
        own = X[:, self.normalised]
        X[:, self.normalised] = np.where(np.isnan(own), np.nan, profile.scaler.transform(own))
        time_ns = to_ns(rows["time"])
        blocks = [X, *(recent_means(X, time_ns, 60 * span) for span in self.recent_minutes)]
        if self.uses_time_of_day:
            copies = max(len(self.features) // _FEATURES_PER_CLOCK, 1)
            blocks += [time_of_day(rows, self.hours)] * copies
            blocks += [weekend(rows)] * math.ceil(copies / 2)
        if self.uses_places:
            blocks.append(place_features(profile.places, rows))
        one_hot = np.tile(np.arange(self.user_columns()) == profile.column, (len(X), 1))
        prior = np.tile(np.sqrt(profile.prior()), (len(X), 1))
        return np.hstack([one_hot, *blocks, prior], dtype=np.float32)

    def for_forest(self, X: Floats) -> Floats:
        """The forest knows a user by their activities' shares, so it gets no one-hot columns."""
        return X[:, self.user_columns() :]

    def for_network(self, X: Floats) -> Floats:
        """The network knows a user by the one-hot columns, so it gets no shares."""
        return X[:, : -self.activity_columns()]
