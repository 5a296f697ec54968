-- What a study needs: invitations, prompts, notifications, and tokens that are not one user's.

-- When the last push arrived, and the time of the newest reading of any push.
ALTER TABLE users ADD COLUMN seen INTEGER;
ALTER TABLE users ADD COLUMN newest INTEGER;
-- The last push that had unusable entries: when it arrived, and why the first was refused.
ALTER TABLE users ADD COLUMN refused INTEGER;
ALTER TABLE users ADD COLUMN refusal TEXT;
ALTER TABLE users ADD COLUMN snoozed_until INTEGER NOT NULL DEFAULT 0;
-- Goes into the page's push token, so that a revoked one is never made again.
ALTER TABLE users ADD COLUMN revocations INTEGER NOT NULL DEFAULT 0;

-- `expired` says that readings are gone which the features drew on, the minute's own or those of
-- the 36 before. The counts are NULL where a sensor had readings, but they were not counted.
-- `label` repeats the activity of `taught`.
ALTER TABLE minutes ADD COLUMN expired INTEGER NOT NULL DEFAULT 0;
ALTER TABLE minutes ADD COLUMN n_acc INTEGER;
ALTER TABLE minutes ADD COLUMN n_audio INTEGER;
ALTER TABLE minutes ADD COLUMN n_gps INTEGER;
ALTER TABLE minutes ADD COLUMN n_wifi INTEGER;
ALTER TABLE minutes ADD COLUMN label TEXT;
UPDATE minutes SET
    expired = json_extract(features, '$.expired') IS NOT NULL OR (
        NOT EXISTS (
            SELECT 1 FROM readings
            WHERE readings.user = minutes.user AND sensor IN (1, 2, 3, 4, 5, 6, 7, 8, 9)
            AND time >= minute * 60000000000 AND time < (minute + 1) * 60000000000
        )
        -- A minute that only ever had a clip has lost nothing.
        AND (instr(features, '"acc.') OR instr(features, '"gps.') OR instr(features, '"wifi.')
            OR instr(features, '"mag.') OR NOT instr(features, '"audio.mfcc'))
    ),
    n_acc = iif(instr(features, '"acc.'), NULL, 0),
    n_audio = iif(instr(features, '"audio.'), NULL, 0),
    n_gps = iif(instr(features, '"gps.') OR instr(features, '"place.latitude'), NULL, 0),
    n_wifi = iif(instr(features, '"wifi.'), NULL, 0),
    label = json_extract(taught, '$.activity'),
    features = json_remove(features, '$.expired');
CREATE TEMP TABLE gone AS SELECT user, minute FROM minutes WHERE expired;
CREATE INDEX temp.gone_minutes ON gone (user, minute);
UPDATE minutes SET expired = 1
WHERE NOT expired AND (user, minute) NOT IN (SELECT user, minute FROM pending) AND EXISTS (
    SELECT 1 FROM gone
    WHERE gone.user = minutes.user AND gone.minute BETWEEN minutes.minute - 36 AND minutes.minute
);
DROP TABLE gone;
-- The researcher's overview reads this, and not the features.
CREATE INDEX minutes_in_brief ON minutes (user, minute, n_acc, n_audio, n_gps, n_wifi, label);

-- Set where a context drew on something that the user has taken back.
ALTER TABLE contexts ADD COLUMN stale INTEGER NOT NULL DEFAULT 0;

-- The time zones that a user has left. The current one is in their settings.
CREATE TABLE past_zones (
    user INTEGER NOT NULL,
    until INTEGER NOT NULL,
    timezone TEXT NOT NULL,
    PRIMARY KEY (user, until)
);

-- Sensor Logger's recordings, each with the time of its last reading, and their annotations.
CREATE TABLE recordings (
    user INTEGER NOT NULL,
    recording TEXT NOT NULL,
    last INTEGER NOT NULL,
    PRIMARY KEY (user, recording)
) WITHOUT ROWID;

CREATE TABLE marks (
    user INTEGER NOT NULL,
    recording TEXT NOT NULL,
    time INTEGER NOT NULL,
    activity TEXT NOT NULL,
    PRIMARY KEY (user, recording, time)
) WITHOUT ROWID;

-- `outcome` is NULL, 'answered', 'snoozed' or 'withdrawn'. `answer` is the time of that answer.
-- `delivery` is NULL until a notification has been tried.
CREATE TABLE prompts (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    user INTEGER NOT NULL,
    time INTEGER NOT NULL,
    reason TEXT NOT NULL,
    delivery TEXT,
    outcome TEXT,
    answer INTEGER
);
CREATE INDEX prompts_of_user ON prompts (user, time);
CREATE INDEX prompts_by_time ON prompts (time);

-- Web Push. A subscription ends with the token that made it.
CREATE TABLE subscriptions (
    endpoint TEXT PRIMARY KEY,
    token INTEGER NOT NULL REFERENCES tokens ON DELETE CASCADE,
    p256dh TEXT NOT NULL,
    auth TEXT NOT NULL
);

CREATE TABLE invitations (
    user INTEGER PRIMARY KEY REFERENCES users ON DELETE CASCADE,
    sha256 BLOB NOT NULL UNIQUE,
    expires INTEGER NOT NULL
);

CREATE TABLE consents (
    user INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
    time INTEGER NOT NULL,
    text TEXT NOT NULL
);

-- A researcher's token, or a recommender's, which reads the context of its `audience`.
CREATE TABLE study_tokens (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    sha256 BLOB NOT NULL UNIQUE,
    scope TEXT NOT NULL
);

CREATE TABLE audience (
    token INTEGER NOT NULL REFERENCES study_tokens ON DELETE CASCADE,
    user INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
    PRIMARY KEY (token, user)
);

-- Users whose data is being deleted. The worker finishes a deletion that was cut short.
CREATE TABLE deletions (user INTEGER PRIMARY KEY);

-- The config that the server last ran with, and its secret keys.
CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL);
