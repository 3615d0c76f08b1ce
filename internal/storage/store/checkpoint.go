package store

import (
	"time"

	"github.com/evallab/evallab/internal/storage"
)

var checkpointFormat = storage.Format{Kind: "draft", Version: 1}

// Checkpoint is where a long unit saves its state from time to time. Resuming from there
// must give exactly the output of an uninterrupted run. A nil checkpoint keeps nothing.
type Checkpoint struct {
	store  *Store
	key    key
	due    time.Time
	onDisk bool
}

// Resume returns the state that an interrupted run kept, if there is one.
func Resume[State any](c *Checkpoint) (state State, found bool) {
	if c == nil {
		return state, false
	}
	state, found, c.onDisk, _ = read[State](c.store, c.key, checkpointFormat) // one that cannot be read costs only time
	return state, found
}

// Due reports whether it is time to keep a state.
func (c *Checkpoint) Due() bool { return c != nil && !time.Now().Before(c.due) }

// Save saves a state if that is due, and otherwise does not ask for it.
func Save[State any](c *Checkpoint, state func() State) error {
	if !c.Due() {
		return nil
	}
	started := time.Now()
	err := write(c.store, c.key, checkpointFormat, state())
	// On a slow disk, saving takes at most a tenth of the time.
	pause := max(c.store.CheckpointInterval, min(9*time.Since(started), 9*c.store.CheckpointInterval))
	c.due, c.onDisk = time.Now().Add(pause), true
	return err
}
