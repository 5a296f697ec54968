"""The five kinds of movement, and the usual names for them."""

from typing import Literal

Movement = Literal["still", "walking", "running", "biking", "in a vehicle"]

USUAL_NAMES: dict[Movement, tuple[str, ...]] = {
    "still": ("sitting", "standing", "lying", "lying down", "stationary", "sleeping"),
    "walking": ("walk", "on foot", "strolling", "hiking", "stairs", "upstairs", "downstairs"),
    "running": ("run", "jogging", "jog"),
    "biking": ("bike", "cycling", "bicycling", "bicycle", "riding a bike"),
    "in a vehicle": (
        "vehicle", "in vehicle", "driving", "driving normally", "stuck in traffic",
        "car", "in a car", "taxi", "bus", "on a bus", "train", "on a train",
        "tram", "metro", "subway",
    ),
}  # fmt: skip

# What the routine model says in place of `still`. Stored networks rely on the order.
AT_REST = ("sleeping", "working", "free time")
