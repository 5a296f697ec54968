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
