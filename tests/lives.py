"""Simulated weeks of a person's positions, as a phone that saves its battery would log them."""

import numpy as np
import pandas as pd

ZONE = "Europe/Berlin"
MONDAY = pd.Timestamp("2024-05-06", tz=ZONE)
HOME, OFFICE, GYM = (52.50, 13.40), (52.53, 13.45), (52.49, 13.41)
NEW_HOME, SEASIDE = (52.45, 13.50), (54.10, 12.10)


def office_day(day, home=HOME):
    """Each stay as (place, from hour, to hour). The time between two stays is a journey."""
    if day % 7 >= 5:
        return [(home, 0, 11), (GYM, 11.5, 13), (home, 13.5, 24)]
    return [(home, 0, 8), (OFFICE, 8.5, 17), (home, 17.5, 24)]


def night_shift(day):
    morning = [(OFFICE, 0, 6), (HOME, 6.5, 21.5)] if 1 <= day % 7 <= 5 else [(HOME, 0, 21.5)]
    return [*morning, (OFFICE, 22, 24) if day % 7 <= 4 else (HOME, 21.5, 24)]


def fixes(plan=office_day, days=14, every_min=20, user="ann", seed=0):
    """Plain readings, with about 15 m of noise."""
    stays = [
        (at, 24 * day + since, 24 * day + until)
        for day in range(days)
        for at, since, until in plan(day)
    ]
    hours = [hour for _, since, until in stays for hour in (since, until)]
    corners = np.array([at for at, _, _ in stays for _ in range(2)])
    minutes = np.arange(3, days * 1440, every_min)
    noise = np.random.default_rng(seed).normal(0, 1e-4, (2, len(minutes)))
    return pd.DataFrame(
        {
            "user": user,
            "time": MONDAY + pd.to_timedelta(minutes, "min"),
            "latitude": np.interp(minutes / 60, hours, corners[:, 0]) + noise[0],
            "longitude": np.interp(minutes / 60, hours, corners[:, 1]) + noise[1],
            "accuracy": 20.0,
        }
    )


def when(day, hour):
    return MONDAY + pd.Timedelta(days=day, hours=hour)


def at(context, day, hour):
    """The first row from that time on."""
    return context[context["time"] >= when(day, hour)].iloc[0]


def between(context, day, since, until):
    return context[(context["time"] >= when(day, since)) & (context["time"] < when(day, until))]
