"""The extractors. Each is a pure function: one window's arrays in, named values out.

A value that cannot be measured is NaN, and the names are the same for every input.
"""

from typing import TYPE_CHECKING

from annotator.lazy import on_first_use

if TYPE_CHECKING:
    from semctx.features.audio.yaafe import audio_features
    from semctx.features.location.gps import gps_features
    from semctx.features.motion.accelerometer import accelerometer_features
    from semctx.features.motion.magnetometer import magnetometer_features
    from semctx.features.wifi import wifi_features

__all__ = [
    "accelerometer_features",
    "audio_features",
    "gps_features",
    "magnetometer_features",
    "wifi_features",
]

__getattr__ = on_first_use(
    __name__,
    {
        "motion.accelerometer": ["accelerometer_features"],
        "motion.magnetometer": ["magnetometer_features"],
        "audio.yaafe": ["audio_features"],
        "location.gps": ["gps_features"],
        "wifi": ["wifi_features"],
    },
)
