package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"runtime"
	"sync"
)

// writer is the one connection that writes, with its statements prepared.
type writer struct {
	conn       *sql.Conn
	statements map[string]*sql.Stmt
	// format is older than the newest only if the history is read-only.
	format int
	// allowance is how many bytes may be added before the history is measured again.
	allowance int64
}

func newWriter(pool *sql.DB) (*writer, error) {
	conn, err := pool.Conn(context.Background())
	if err != nil {
		return nil, err
	}
	w := &writer{conn: conn, statements: map[string]*sql.Stmt{}}
	w.format, err = openSchema(conn)
	if err != nil {
		return nil, errors.Join(err, w.close())
	}
	return w, nil
}

func (w *writer) prepared(query string) (*sql.Stmt, error) {
	if statement, ok := w.statements[query]; ok {
		return statement, nil
	}
	statement, err := w.conn.PrepareContext(context.Background(), query)
	if err == nil {
		w.statements[query] = statement
	}
	return statement, err
}

func (w *writer) exec(query string, args ...any) error {
	statement, err := w.prepared(query)
	if err == nil {
		_, err = statement.Exec(args...)
	}
	return err
}

func (w *writer) number(query string, args ...any) (n int64, err error) {
	statement, err := w.prepared(query)
	if err == nil {
		err = statement.QueryRow(args...).Scan(&n)
	}
	return n, err
}

func (w *writer) close() error {
	for _, statement := range w.statements {
		_ = statement.Close()
	}
	return w.conn.Close()
}

// try turns a panic into a failed write. In the goroutine that commits
// arrivals it would end the process, and leave the terminal raw.
func (w *writer) try(change func(*writer) error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	return change(w)
}

// write runs change in a transaction of its own.
func (s *Store) write(change func(*writer) error) error {
	s.writeMu.Lock()
	defer s.writeMu.Unlock()
	w := s.writer
	if w.format < len(migrations) {
		return s.readOnlyError()
	}
	if err := w.exec(`BEGIN IMMEDIATE`); err != nil {
		return s.describe(err)
	}
	err := w.try(change)
	if err == nil {
		err = w.exec(`COMMIT`)
	}
	if err != nil {
		_ = w.exec(`ROLLBACK`) // SQLite may have rolled back already
		return s.describe(err)
	}
	s.changes.announce()
	return nil
}

// enqueue waits until an arrival is committed, together with any others that are waiting.
func (s *Store) enqueue(a *arrival) error {
	// Large bodies go one at a time, so that an ordinary request never waits behind many.
	if len(a.Body) > 1<<20 {
		s.largeMu.Lock()
		defer s.largeMu.Unlock()
	}
	a.done = make(chan error, 1)
	select {
	case s.arrivals <- a:
	case <-s.closing:
		return sql.ErrConnDone
	}
	select {
	case err := <-a.done:
		return errors.Join(err, a.refused)
	case <-s.drained:
		return sql.ErrConnDone
	}
}

func (s *Store) commitArrivals() {
	defer close(s.drained)
	logGrew := make(chan struct{}, 1)
	var checkpoints sync.WaitGroup
	checkpoints.Go(func() { s.checkpointInBackground(logGrew) })
	defer checkpoints.Wait()
	defer close(logGrew)

	var batch []*arrival
	logged := 0
	for {
		select {
		case first := <-s.arrivals:
			batch = append(batch[:0], first)
		case <-s.closing:
			return
		}
		runtime.Gosched() // requests that are nearly ready then share this commit
		for range len(s.arrivals) {
			batch = append(batch, <-s.arrivals)
		}
		err := s.write(func(w *writer) error { return s.insert(w, batch) })
		for _, a := range batch {
			logged += len(a.Body) + pageSize/2
			a.done <- err
		}
		clear(batch)
		if logged > checkpointEvery {
			logged = 0
			wake(logGrew)
		}
	}
}

const (
	pageSize        = 4 << 10
	checkpointEvery = 8 << 20
)

// checkpointInBackground copies the log into the database while the writer goes on.
// The writer's own checkpoint, which every sender waits for, then has little left to sync.
func (s *Store) checkpointInBackground(logGrew <-chan struct{}) {
	for range logGrew {
		_, _ = s.readers.Exec(`PRAGMA wal_checkpoint(PASSIVE)`) // what it leaves, the writer does
	}
}
