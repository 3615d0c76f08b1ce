package store

import (
	"os"
	"time"

	"github.com/evallab/evallab/internal/storage"
)

var checkpointFormat = storage.Format{Kind: "draft", Version: 1}

// Checkpoint is where a unit that takes long keeps its state from time to time. Going on from
// there must give the very output that starting anew would. A nil draft keeps nothing.
type Checkpoint struct {
	store  *Store
	key    key
	due    time.Time
	onDisk bool
}

func newCheckpoint(s *Store, k key) *Checkpoint {
	return &Checkpoint{store: s, key: k, due: time.Now().Add(s.CheckpointInterval)}
}

// Resume returns the state that an interrupted run kept, if there is one.
func Resume[State any](d *Checkpoint) (state State, found bool) {
	if d == nil {
		return state, false
	}
	if _, err := os.Stat(d.store.pathOf(d.key, checkpointFormat)); err != nil {
		return state, false
	}
	d.onDisk = true
	state, found, _ = read[State](d.store, d.key, checkpointFormat) // one that cannot be read costs only time
	return state, found
}

// Due reports whether it is time to keep a state.
func (d *Checkpoint) Due() bool { return d != nil && !time.Now().Before(d.due) }

// Keep saves a state if that is due, and otherwise does not ask for it.
func Keep[State any](d *Checkpoint, state func() State) error {
	if !d.Due() {
		return nil
	}
	started := time.Now()
	err := write(d.store, d.key, checkpointFormat, state())
	// On a slow disk, saving takes at most a tenth of the time.
	pause := max(d.store.CheckpointInterval, min(9*time.Since(started), 9*d.store.CheckpointInterval))
	d.due, d.onDisk = time.Now().Add(pause), true
	return err
}

func (d *Checkpoint) discard() {
	if d.onDisk {
		_ = os.Remove(d.store.pathOf(d.key, checkpointFormat)) // beside its unit it is never read
	}
}
