"""One reader for each logging app. Each is offered the files that those before it left."""

from annotator.apps import (
    aware,
    beiwe,
    cleaned,
    google_timeline,
    gpx,
    owntracks,
    phyphox,
    plain,
    prompt_table,
    sensor_logger,
    sounds,
    thesis,
    wisdm,
)

_APPS = (
    cleaned,
    thesis,
    sensor_logger,
    phyphox,
    aware,
    beiwe,
    gpx,
    google_timeline,
    owntracks,
    wisdm,
    prompt_table,
    plain,
    sounds,
)
READERS = {app.READER.name: app.READER for app in _APPS}
