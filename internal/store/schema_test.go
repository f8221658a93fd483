package store

import (
	"database/sql"
	"errors"
	"fmt"
	"os"
	"testing"

	"github.com/hookeye/hookeye/internal/record"
)

// format1 returns a history as the first release wrote it, with a relayed answer and a failed resend.
func format1(t *testing.T) string {
	t.Helper()
	path := newPath(t)
	schema, _ := migrationFiles.ReadFile(migrations[0])
	db, _ := sql.Open("sqlite", dsn(path, 0))
	_, err := db.Exec(fmt.Sprintf(`PRAGMA journal_mode = WAL; %s; PRAGMA application_id = %d; PRAGMA user_version = 1;
		INSERT INTO requests VALUES (1, 0, 'POST', '/', 'a', '', '', 0, 'pass', '', 0, 0, 200, -1, 0, 0);
		INSERT INTO verdicts VALUES (0, '', '', '');
		INSERT INTO contents VALUES (1, '/', '', x'', x'');
		INSERT INTO answers VALUES (1, 'app', x'', 0);
		INSERT INTO attempts VALUES (1, 1, 'forward', 0, '/', 200, 0, '', 1, '', '', x'', CAST('hi' AS BLOB)),
			(2, 1, 'resend', 0, '/', 0, 0, 'connection refused by a:1', 0, '', 'edited and signed anew', x'', x'')`,
		schema, applicationID))
	if err := errors.Join(err, db.Close()); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestFormat1IsReadWithTypes(t *testing.T) {
	for _, readOnly := range []bool{false, true} {
		path := format1(t)
		if readOnly {
			// SQLite takes an unknown write version for read-only. Unlike a file mode, that holds for root too.
			data, _ := os.ReadFile(path)
			data[18] = 3
			_ = os.WriteFile(path, data, 0o600)
		}
		s := open(t, path, Options{})
		e, err := s.Get(t.Context(), 1)
		if err != nil {
			t.Fatal(err)
		}
		last := e.LastAttempt()
		if string(e.Answer.Body) != "hi" || last.Failure != record.NoConnection || last.Change != record.EditedSigned {
			t.Errorf("read-only %v: %+v", readOnly, e.Record)
		}
		err = s.Conclude(1, nil, last)
		if readOnly && !errors.Is(err, errReadOnly) || !readOnly && err != nil {
			t.Errorf("read-only %v: a write gave %v", readOnly, err)
		}
	}
}
