// Package store is a cache on disk of finished work, and of checkpoints of long work under way.
//
// A unit of work is a pure function of its input. Its file is named by a hash of
// that input and of the algorithm's version, so finding the file is all that
// resuming takes, and a changed input simply misses.
package store

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/evallab/evallab/internal/storage"
)

var unitFormat = storage.Format{Kind: "unit", Version: 1}

// ErrMissing is what a [Store.Finder] gives for a unit that it would have to compute.
var ErrMissing = errors.New("a unit is not stored")

// Store is a folder of units. It is safe for concurrent use.
type Store struct {
	// Folder need not exist yet.
	Folder string
	// Warn is called for each damaged file, whose work is then done again.
	Warn func(message string)
	// CheckpointInterval is how long work may go unsaved.
	CheckpointInterval time.Duration
	// Saved, unless nil, is called for each unit or checkpoint that is written.
	Saved func()
	// Saving, unless nil, is told of each such file just before it appears, so that no kill leaves one untold.
	Saving func(name, checksum string)
	// ReadFile, unless nil, stands in for [os.ReadFile].
	ReadFile func(path string) ([]byte, error)

	findsOnly        bool
	computed, reused atomic.Int64
	// counted holds the names of the units in those counts. A finder shares it with its origin.
	counted sync.Map
	origin  *Store
}

// Finder returns a view that computes nothing, and has counts of its own.
func (s *Store) Finder() *Store {
	return &Store{Folder: s.Folder, Warn: s.Warn, findsOnly: true, origin: s}
}

// isNew reports whether a unit has yet to be counted, so that work shared within a run does not pass for an earlier run's.
func (s *Store) isNew(k key) bool {
	_, counted := cmp.Or(s.origin, s).counted.LoadOrStore(filepath.Base(s.pathOf(k, unitFormat)), true)
	return !counted
}

// Counts returns how many units were computed and how many found, each once.
func (s *Store) Counts() (computed, reused int) { return int(s.computed.Load()), int(s.reused.Load()) }

// Count adds to those.
func (s *Store) Count(computed, reused int) {
	s.computed.Add(int64(computed))
	s.reused.Add(int64(reused))
}

// Kind is an algorithm from inputs to outputs, both of which JSON can hold.
type Kind[In, Out any] struct {
	Name string
	// Version must rise whenever an input would give another output than before.
	Version int
}

// key says which work a file holds.
type key struct {
	Kind    string          `json:"kind"`
	Version int             `json:"version"`
	Input   json.RawMessage `json:"input"`
}

type content[Out any] struct {
	key
	Output Out `json:"output"`
}

func (k Kind[In, Out]) keyOf(input In) (key, error) {
	encoded, err := json.Marshal(input)
	return key{k.Name, k.Version, encoded}, err
}

func (s *Store) pathOf(k key, format storage.Format) string {
	hash := sha256.Sum256(fmt.Appendf(nil, "%s %d %s", k.Kind, k.Version, k.Input))
	return filepath.Join(s.Folder, fmt.Sprintf("%s-%x.%s", k.Kind, hash[:16], format.Kind))
}

// Has reports whether an input has a file, whole or not.
func (k Kind[In, Out]) Has(s *Store, input In) bool {
	key, err := k.keyOf(input)
	if err == nil {
		_, err = os.Stat(s.pathOf(key, unitFormat))
	}
	return err == nil
}

// Do returns the stored output for an input, or else computes and stores it.
func (k Kind[In, Out]) Do(s *Store, input In, compute func(*Checkpoint) (Out, error)) (output Out, reused bool, err error) {
	key, err := k.keyOf(input)
	if err != nil {
		return output, false, err
	}
	switch output, reused, _, err = read[Out](s, key, unitFormat); {
	case err != nil:
		return output, false, err
	case reused:
		if s.isNew(key) {
			s.Count(0, 1)
		}
		return output, true, nil
	case s.findsOnly:
		return output, false, ErrMissing
	}
	checkpoint := &Checkpoint{store: s, key: key, due: time.Now().Add(s.CheckpointInterval)}
	if output, err = compute(checkpoint); err != nil {
		return output, false, err
	}
	if s.isNew(key) {
		s.Count(1, 0)
	}
	if err = write(s, key, unitFormat, output); err == nil && checkpoint.onDisk {
		_ = os.Remove(s.pathOf(key, checkpointFormat)) // beside its unit it is never read
	}
	return output, false, err
}

func (s *Store) readFile(path string) ([]byte, error) {
	if s.ReadFile != nil {
		return s.ReadFile(path)
	}
	return os.ReadFile(path)
}

// read also reports whether there is a file, whole or not.
func read[Out any](s *Store, k key, format storage.Format) (output Out, found, exists bool, err error) {
	path := s.pathOf(k, format)
	file, err := s.readFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return output, false, false, nil
	} else if err != nil {
		return output, false, true, err
	}
	stored, damage := decode[Out](file, k, format)
	if damage != nil {
		s.Warn(fmt.Sprintf("%s: %v; computing it again", path, damage))
		return output, false, true, nil
	}
	return stored, true, true, nil
}

func decode[Out any](file []byte, k key, format storage.Format) (Out, error) {
	var stored content[Out]
	body, err := format.Open(file)
	if err == nil {
		err = json.Unmarshal(body, &stored)
	}
	if err == nil && (stored.Kind != k.Kind || stored.Version != k.Version || !bytes.Equal(stored.Input, k.Input)) {
		err = errors.New("it holds other work than its name says")
	}
	return stored.Output, err
}

func write[Out any](s *Store, k key, format storage.Format, output Out) error {
	body, err := json.Marshal(content[Out]{k, output})
	if err != nil {
		return err
	}
	path, file := s.pathOf(k, format), format.Seal(body)
	err = storage.StreamFile(path, s.Folder, func(w io.Writer) error {
		_, err := w.Write(file)
		if err == nil && s.Saving != nil {
			s.Saving(filepath.Base(path), storage.Checksum(file))
		}
		return err
	})
	if err == nil && s.Saved != nil {
		s.Saved()
	}
	return err
}
