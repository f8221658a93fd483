package store

import (
	"context"
	"database/sql"
	"os"
	"time"
)

// CountAt returns how many requests another history holds, and neither creates nor upgrades it.
func CountAt(ctx context.Context, path string) (int64, error) {
	if _, err := os.Stat(path); err != nil {
		return 0, err
	}
	db, err := sql.Open("sqlite", dsn(path, time.Second, "query_only(1)"))
	if err != nil {
		return 0, err
	}
	defer db.Close()
	var count int64
	err = db.QueryRowContext(ctx, `SELECT captured FROM totals`).Scan(&count)
	return count, err
}
