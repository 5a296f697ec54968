"""One reader for each logging app. Each is offered the files that those before it left."""

from annotator.apps import (
    aware,
    beiwe,
    corrections,
    gpx,
    phyphox,
    plain,
    prompt_table,
    sensor_logger,
    sounds,
    thesis,
    wisdm,
)

_APPS = (
    thesis,
    sensor_logger,
    phyphox,
    aware,
    beiwe,
    gpx,
    wisdm,
    prompt_table,
    corrections,
    plain,
    sounds,
)
READERS = {app.READER.name: app.READER for app in _APPS}
