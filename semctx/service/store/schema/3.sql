-- How each minute was measured, trainings that failed, and the repair of text that is no label.

-- A digest of the features and settings with which the minute was measured. It is empty where that
-- was not recorded. Schema 1 had no counts, and fewer features.
ALTER TABLE minutes ADD COLUMN recipe TEXT NOT NULL DEFAULT '';
UPDATE minutes SET recipe = 'schema 1' WHERE n_acc + n_audio + n_gps + n_wifi IS NULL;
CREATE INDEX minutes_by_recipe ON minutes (user, recipe, minute, expired);

-- Why the last training failed, the `labels_version` that it was for, and when that was.
ALTER TABLE users ADD COLUMN training_problem TEXT;
ALTER TABLE users ADD COLUMN failed_version INTEGER NOT NULL DEFAULT 0;
ALTER TABLE users ADD COLUMN failed INTEGER NOT NULL DEFAULT 0;

-- A model is not trained again before `rests_until`, unless a label names none of its `activities`,
-- which are a JSON list. One that was `given` to its user rests for ever.
ALTER TABLE models ADD COLUMN rests_until INTEGER NOT NULL DEFAULT 0;
ALTER TABLE models ADD COLUMN activities TEXT NOT NULL DEFAULT '[]';
ALTER TABLE models ADD COLUMN given INTEGER NOT NULL DEFAULT 0;

-- Earlier releases learnt and served text such as `?`. Models that may have learnt it are trained
-- again, and contexts that hold it are predicted again. database.py defines `is_no_label`.
CREATE TEMP TABLE mistaught AS
    SELECT user FROM corrections WHERE is_no_label(activity)
    UNION SELECT user FROM minutes INDEXED BY minutes_in_brief WHERE is_no_label(label);
DELETE FROM models WHERE user IN mistaught;
UPDATE users SET labels_version = labels_version + 1 WHERE id IN mistaught;
UPDATE contexts SET stale = 1
WHERE user IN (
    SELECT user FROM mistaught
    UNION SELECT user FROM answers
    WHERE is_no_label(activity)
    OR is_no_label(nullif(location, '')) OR is_no_label(nullif(companions, ''))
) AND (
    is_no_label(json_extract(context, '$.location'))
    OR is_no_label(json_extract(context, '$.companions'))
    OR EXISTS (SELECT 1 FROM json_each(context, '$.probabilities') WHERE is_no_label(key))
);
INSERT OR IGNORE INTO pending
    SELECT user, minute, strftime('%s') * 1000000000 FROM contexts WHERE stale;
DROP TABLE mistaught;

-- The place columns of each minute that tells where its user was, apart from its many features.
CREATE TABLE sightings (
    user INTEGER NOT NULL,
    minute INTEGER NOT NULL,
    latitude REAL, longitude REAL, accuracy_m REAL, access_points TEXT, speed_m_s REAL,
    PRIMARY KEY (user, minute)
) WITHOUT ROWID;
INSERT INTO sightings SELECT * FROM (
    SELECT user, minute,
        json_extract(features, '$."place.latitude"') AS latitude,
        json_extract(features, '$."place.longitude"'),
        json_extract(features, '$."place.accuracy_m"') AS accuracy_m,
        json_extract(features, '$."place.access_points"') AS access_points,
        json_extract(features, '$."gps.speed_mean"')
    FROM minutes WHERE instr(features, '"place.')
) WHERE access_points IS NOT NULL OR (latitude IS NOT NULL AND ifnull(accuracy_m, 0) <= 250);

-- What had been learnt by the `minute` of each local day's first sighting. Mornings and slots are
-- deleted when something that they drew on changes, and are made again when they are needed.
CREATE TABLE mornings (
    user INTEGER NOT NULL,
    minute INTEGER NOT NULL,
    day INTEGER NOT NULL,
    basis TEXT NOT NULL,
    known BLOB NOT NULL,
    past BLOB NOT NULL,
    PRIMARY KEY (user, minute)
);

-- What the routine model keeps of the ten minutes that begin at `minute`.
CREATE TABLE slots (
    user INTEGER NOT NULL,
    minute INTEGER NOT NULL,
    utc_offset_s REAL, handled REAL, away REAL,
    PRIMARY KEY (user, minute)
) WITHOUT ROWID;

-- A user's own names. A place is known by its centre and its networks, as its number can change.
CREATE TABLE place_names (
    id INTEGER PRIMARY KEY,
    user INTEGER NOT NULL,
    name TEXT NOT NULL,
    latitude REAL, longitude REAL, access_points TEXT
);

-- The first and the last minute with a fix from an app that falls silent at rest.
CREATE TABLE sparse_minutes (
    user INTEGER PRIMARY KEY,
    first INTEGER NOT NULL,
    last INTEGER NOT NULL
);

-- From this minute on, the contexts have yet to follow a silence or a late fix.
CREATE TABLE behind (user INTEGER PRIMARY KEY, minute INTEGER NOT NULL);

-- When a label was `given` by its user and `received` here, and when a context was `predicted`.
-- 0 stands for an unknown time. The start of 2100 stands for a label written at some later time.
ALTER TABLE answers ADD COLUMN received INTEGER NOT NULL DEFAULT 0;
ALTER TABLE corrections ADD COLUMN received INTEGER NOT NULL DEFAULT 0;
ALTER TABLE corrections ADD COLUMN given INTEGER NOT NULL DEFAULT 4102444800000000000;
ALTER TABLE spans ADD COLUMN given INTEGER NOT NULL DEFAULT 4102444800000000000;
ALTER TABLE contexts ADD COLUMN predicted INTEGER NOT NULL DEFAULT 0;

-- The `labels_version` at which the user last took a label back. A model that may have learnt
-- such a label is not served, and waits to be replaced.
ALTER TABLE users ADD COLUMN withdrawn_version INTEGER NOT NULL DEFAULT 0;
ALTER TABLE models ADD COLUMN learnt_withdrawn INTEGER NOT NULL DEFAULT 0;

-- The ids that senders gave their labels, so that one sent again changes nothing.
CREATE TABLE receipts (
    user INTEGER NOT NULL,
    id TEXT NOT NULL,
    PRIMARY KEY (user, id)
) WITHOUT ROWID;
