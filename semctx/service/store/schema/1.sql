-- Times are nanoseconds of UTC. A minute is its number since 1970.

CREATE TABLE users (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    settings TEXT NOT NULL,
    readings INTEGER NOT NULL DEFAULT 0,
    -- Rises when the user's data is deleted, so that work begun before is thrown away.
    generation INTEGER NOT NULL DEFAULT 0,
    labels_version INTEGER NOT NULL DEFAULT 0,
    trained_version INTEGER NOT NULL DEFAULT 0,
    problem TEXT
);

CREATE TABLE tokens (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    user INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
    sha256 BLOB NOT NULL UNIQUE,
    scope TEXT NOT NULL
);

-- As the phone sent them. sensors.py says what a to d hold. `network` is a WiFi network's id, or
-- else numbers the uploaded readings that share a time.
CREATE TABLE readings (
    user INTEGER NOT NULL,
    sensor INTEGER NOT NULL,
    time INTEGER NOT NULL,
    network TEXT NOT NULL,
    a REAL, b REAL, c REAL, d REAL,
    PRIMARY KEY (user, sensor, time, network)
) WITHOUT ROWID;

CREATE TABLE clips (
    user INTEGER NOT NULL,
    time INTEGER NOT NULL,
    frames INTEGER NOT NULL,
    features TEXT NOT NULL,
    PRIMARY KEY (user, time)
);

CREATE TABLE answers (
    user INTEGER NOT NULL,
    time INTEGER NOT NULL,
    activity TEXT NOT NULL,
    location TEXT NOT NULL,
    companions TEXT NOT NULL,
    duration TEXT NOT NULL,
    answering_s REAL NOT NULL,
    PRIMARY KEY (user, time)
);

-- The labels of uploaded exports.
CREATE TABLE spans (
    user INTEGER NOT NULL,
    start INTEGER NOT NULL,
    "end" INTEGER NOT NULL,
    activity TEXT NOT NULL,
    location TEXT,
    companions TEXT,
    PRIMARY KEY (user, start, "end")
);

CREATE TABLE corrections (
    user INTEGER NOT NULL,
    minute INTEGER NOT NULL,
    activity TEXT NOT NULL,
    PRIMARY KEY (user, minute)
) WITHOUT ROWID;

-- Minutes to measure again. The stamp changes whenever more arrives for one.
CREATE TABLE pending (
    user INTEGER NOT NULL,
    minute INTEGER NOT NULL,
    stamp INTEGER NOT NULL,
    PRIMARY KEY (user, minute)
) WITHOUT ROWID;

-- Rows of the feature table as JSON: `features` for predicting, and `taught` for training, which
-- has the labels and only the readings that they cover.
CREATE TABLE minutes (
    user INTEGER NOT NULL,
    minute INTEGER NOT NULL,
    features TEXT NOT NULL,
    taught TEXT,
    PRIMARY KEY (user, minute)
);

CREATE TABLE contexts (
    user INTEGER NOT NULL,
    minute INTEGER NOT NULL,
    context TEXT NOT NULL,
    PRIMARY KEY (user, minute)
) WITHOUT ROWID;

CREATE TABLE models (
    user INTEGER PRIMARY KEY,
    stamp INTEGER NOT NULL,
    file BLOB NOT NULL
);
