-- Only ADD COLUMN, which takes the same time for a history of any size. Rows of
-- format 1 keep the defaults, and are completed when they are read.

-- A record.Failure and a record.Change, or ''.
ALTER TABLE attempts ADD COLUMN failure TEXT NOT NULL DEFAULT '';
ALTER TABLE attempts ADD COLUMN change TEXT NOT NULL DEFAULT '';

-- A relayed body is stored once. This is the index, among the request's attempts,
-- of the one that holds it, or NULL. Format 1 put that integer in body.
ALTER TABLE answers ADD COLUMN body_attempt INTEGER;
