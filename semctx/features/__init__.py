"""The extractors. Each is a pure function: one window's arrays in, named values out.

A value that cannot be measured is NaN, and the names are the same for every input.
"""

from semctx.features.accelerometer import accelerometer_features
from semctx.features.audio import audio_features
from semctx.features.gps import gps_features
from semctx.features.magnetometer import magnetometer_features
from semctx.features.wifi import wifi_features

__all__ = [
    "accelerometer_features",
    "audio_features",
    "gps_features",
    "magnetometer_features",
    "wifi_features",
]
