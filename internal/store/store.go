// Package store keeps finished work on disk.
//
// A unit of work is a pure function of its input. Its file is named by a hash of
// that input and of the algorithm's version, so finding the file is all that
// resuming takes, and a changed input simply misses.
package store

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync/atomic"

	"github.com/evallab/evallab/internal/atomicfile"
	"github.com/evallab/evallab/internal/envelope"
)

var unitFormat = envelope.Format{Kind: "unit", Version: 1}

// Store is a folder of units. It is safe for concurrent use.
type Store struct {
	folder           string
	warn             func(message string)
	computed, reused atomic.Int64
}

// New returns the store in a folder, which need not exist yet. It calls warn
// for each damaged unit that it computes again.
func New(folder string, warn func(message string)) *Store { return &Store{folder: folder, warn: warn} }

// Counts returns how many units were computed and how many found.
func (s *Store) Counts() (computed, reused int) { return int(s.computed.Load()), int(s.reused.Load()) }

// Kind is an algorithm from inputs to outputs, both of which JSON can hold.
type Kind[In, Out any] struct {
	Name string
	// Version must rise whenever an input would give another output than before.
	Version int
}

type unit[In, Out any] struct {
	Kind    string `json:"kind"`
	Version int    `json:"version"`
	Input   In     `json:"input"`
	Output  Out    `json:"output"`
}

// Do returns the stored output for an input, or else computes and stores it.
func (k Kind[In, Out]) Do(s *Store, input In, compute func() (Out, error)) (output Out, reused bool, err error) {
	key, err := json.Marshal(input)
	if err != nil {
		return output, false, err
	}
	hash := sha256.Sum256(fmt.Appendf(nil, "%s %d %s", k.Name, k.Version, key))
	path := filepath.Join(s.folder, fmt.Sprintf("%s-%x.unit", k.Name, hash[:16]))

	switch file, err := os.ReadFile(path); {
	case err == nil:
		if output, err = k.decode(file); err == nil {
			s.reused.Add(1)
			return output, true, nil
		}
		s.warn(fmt.Sprintf("%s: %v; computing it again", path, err))
	case !errors.Is(err, fs.ErrNotExist):
		return output, false, err
	}

	if output, err = compute(); err != nil {
		return output, false, err
	}
	body, err := json.Marshal(unit[In, Out]{k.Name, k.Version, input, output})
	if err != nil {
		return output, false, err
	}
	s.computed.Add(1)
	return output, false, atomicfile.Write(path, s.folder, unitFormat.Seal(body))
}

func (Kind[In, Out]) decode(file []byte) (Out, error) {
	var stored unit[json.RawMessage, Out]
	body, err := unitFormat.Open(file)
	if err == nil {
		err = json.Unmarshal(body, &stored)
	}
	return stored.Output, err
}
