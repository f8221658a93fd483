// Package project is a history together with the settings in force. It holds the
// one implementation of each action, which the screen and the commands both call.
package project

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hookeye/hookeye/internal/config"
	"github.com/hookeye/hookeye/internal/deliver"
	"github.com/hookeye/hookeye/internal/hint"
	"github.com/hookeye/hookeye/internal/mask"
	"github.com/hookeye/hookeye/internal/record"
	"github.com/hookeye/hookeye/internal/store"
	"github.com/hookeye/hookeye/providers"
)

// A sender's deadline is ticking while a write waits for another process.
const lockWait = 3 * time.Second

// Project is a project's history with the settings in force. It is safe for concurrent use.
type Project struct {
	// History is nil until OpenHistory has been called.
	History *store.Store
	// Upgrading, if set, is called every few seconds while OpenHistory upgrades a large history.
	Upgrading func(left int64)

	fetcher   deliver.Fetcher
	current   atomic.Pointer[Snapshot]
	resending resending

	mu      sync.Mutex
	options config.Options
	chosen  deliver.Target // set by the user while hookeye runs
}

// Snapshot is one state of the config. A request is handled under a single one.
type Snapshot struct {
	*config.Config
	keys *providers.Keyring
	// offlineKeys never fetch a certificate: looking at a request uses no network.
	offlineKeys *providers.Keyring
	secrets     *mask.Masker
}

// New loads the config. It does not touch the history.
func New(options config.Options) (*Project, error) {
	in := &Project{options: options}
	if err := in.Reload(); err != nil {
		return nil, err
	}
	return in, nil
}

// OpenHistory opens the project's history, or creates it.
func (in *Project) OpenHistory() (err error) {
	c := in.Config()
	in.History, err = store.Open(c.Places.History, store.Options{
		MaxSize: c.MaxHistory, LockWait: lockWait, Diagnose: func(r *record.Record) { in.Snapshot().completeDiagnoses(r) },
	})
	if err == nil {
		in.diagnoseOld()
	}
	return err
}

// Close closes the history.
func (in *Project) Close() error {
	if in.History == nil {
		return nil
	}
	return in.History.Close()
}

// Snapshot returns the settings and keys in force. They never change: a reload makes new ones.
func (in *Project) Snapshot() *Snapshot {
	return in.current.Load()
}

// Config returns the settings in force.
func (in *Project) Config() *config.Config {
	return in.current.Load().Config
}

// Reload reads the config again. After an error the old one stays in force.
func (in *Project) Reload() error {
	in.mu.Lock()
	defer in.mu.Unlock()
	c, err := config.Load(in.options)
	if err == nil {
		in.adopt(c)
	}
	return err
}

func (in *Project) adopt(c *config.Config) {
	values := make([]string, len(c.Secrets))
	for i, secret := range c.Secrets {
		values[i] = secret.Value
	}
	in.current.Store(&Snapshot{
		Config:      c,
		keys:        providers.NewKeyring(c.Secrets, in.fetcher.Certificate).Restrict(c.Withhold),
		offlineKeys: providers.NewKeyring(c.Secrets, nil).Restrict(c.Withhold),
		secrets:     mask.New(mask.Dots, values...),
	})
}

// EnterSecret puts a secret, or "@FILE", in force until hookeye stops. The
// caller should then have the history judged again.
func (in *Project) EnterSecret(name, text string) (providers.Secret, error) {
	secret, err := config.ReadSecret(name, text, "the prompt", "")
	if err == nil {
		err = in.Config().CheckSecretName(secret.Name)
	}
	if err != nil {
		return secret, err
	}
	in.mu.Lock()
	in.options.Entered = slices.Insert(slices.Clone(in.options.Entered), 0, secret)
	in.mu.Unlock()
	return secret, in.Reload()
}

// ResolveID reads an id, or "last".
func (in *Project) ResolveID(ctx context.Context, text string) (int64, error) {
	if !strings.EqualFold(text, "last") {
		id, err := strconv.ParseInt(strings.TrimPrefix(text, "#"), 10, 64)
		if err != nil {
			return 0, hint.New(fmt.Sprintf("%q is not an id", text), "give a number from hookeye list, or last")
		}
		return id, nil
	}
	totals, err := in.History.Totals(ctx)
	if err == nil && totals.LastID == 0 {
		err = hint.New("the history is empty", "run hookeye in this project to capture requests, or name a history with --db")
	}
	return totals.LastID, err
}
