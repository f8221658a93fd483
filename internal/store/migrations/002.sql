-- No row is rewritten here, so this is quick for a history of any size. Attempts
-- of format 1 are completed afterwards, in steps: see Store.DiagnoseOld.

-- A record.Failure and a record.Change, or ''.
ALTER TABLE attempts ADD COLUMN failure TEXT NOT NULL DEFAULT '';
ALTER TABLE attempts ADD COLUMN change TEXT NOT NULL DEFAULT '';

ALTER TABLE attempts ADD COLUMN diagnosis TEXT NOT NULL DEFAULT '';
ALTER TABLE attempts ADD COLUMN evidence TEXT NOT NULL DEFAULT '';
ALTER TABLE attempts ADD COLUMN fix TEXT NOT NULL DEFAULT '';

-- The request that was sent, if the user edited it. Otherwise the method is ''.
ALTER TABLE attempts ADD COLUMN edited_method TEXT NOT NULL DEFAULT '';
ALTER TABLE attempts ADD COLUMN edited_url TEXT NOT NULL DEFAULT '';
ALTER TABLE attempts ADD COLUMN edited_headers BLOB NOT NULL DEFAULT '';
ALTER TABLE attempts ADD COLUMN edited_body BLOB NOT NULL DEFAULT x'';

-- A relayed body is stored once. This is the index, among the request's attempts,
-- of the one that holds it, or NULL.
ALTER TABLE answers ADD COLUMN body_attempt INTEGER;

-- The first two are those of the last attempt.
ALTER TABLE requests ADD COLUMN diagnosis TEXT NOT NULL DEFAULT '';
ALTER TABLE requests ADD COLUMN app_duration_us INTEGER NOT NULL DEFAULT 0;
ALTER TABLE requests ADD COLUMN browser INTEGER NOT NULL DEFAULT 0;

-- Requests up to undiagnosed_id may have attempts that are not diagnosed yet.
ALTER TABLE totals ADD COLUMN undiagnosed_id INTEGER NOT NULL DEFAULT 0;
ALTER TABLE totals ADD COLUMN refused INTEGER NOT NULL DEFAULT 0;

UPDATE totals SET
    undiagnosed_id = (SELECT coalesce(max(request_id), 0) FROM attempts),
    refused = (SELECT count(*) FROM requests WHERE app_status > 0 AND NOT app_accepted);

CREATE TRIGGER refusal_changed AFTER UPDATE OF app_status, app_accepted ON requests
WHEN NOT new.browser AND (old.app_status > 0 AND NOT old.app_accepted) != (new.app_status > 0 AND NOT new.app_accepted)
BEGIN
    UPDATE totals SET refused = refused + iif(new.app_status > 0 AND NOT new.app_accepted, 1, -1);
END;

CREATE TRIGGER refusal_deleted AFTER DELETE ON requests
WHEN NOT old.browser AND old.app_status > 0 AND NOT old.app_accepted
BEGIN
    UPDATE totals SET refused = refused - 1;
END;
