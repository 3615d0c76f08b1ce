package cluster

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/evallab/evallab/internal/storage"
)

const (
	programFile    = "evallab"
	scriptFile     = "task.sh"
	suppliesFolder = "supplies"
	// script takes its paths as arguments, so that no shell reads them.
	script = "#!/bin/sh\nexec \"$1\" task \"$2/$SLURM_ARRAY_TASK_ID" + ordersEnding + "\"\n"
)

// shelf is the folder of one dispatcher, with the files that its tasks share.
type shelf struct {
	folder string

	mutex sync.Mutex
	// written holds the writing of each supply, which happens once.
	written map[string]func() error
}

// newShelf has a name of its own, since the tasks of a killed run take a moment to end. It
// holds a copy of the program, which may lie where no node sees it, or be rebuilt meanwhile.
func newShelf(parent, program string) (*shelf, error) {
	_ = os.RemoveAll(parent) // what those tasks hold open goes the next time
	if err := os.MkdirAll(parent, 0o755); err != nil {
		return nil, storage.WriteError(parent, err)
	}
	folder, err := os.MkdirTemp(parent, "")
	if err != nil {
		return nil, storage.WriteError(parent, err)
	}
	original, err := os.Open(program)
	if err != nil {
		return nil, err
	}
	defer func() { _ = original.Close() }() // it was only read
	s := &shelf{folder: folder, written: map[string]func() error{}}
	err = storage.StreamFile(s.path(programFile), folder, func(w io.Writer) error {
		_, err := io.Copy(w, original)
		return err
	})
	if err == nil {
		err = os.Chmod(s.path(programFile), 0o755)
	}
	if err == nil {
		err = storage.WriteFile(s.path(scriptFile), folder, []byte(script))
	}
	return s, err
}

func (s *shelf) path(name string) string { return filepath.Join(s.folder, name) }

func supplyPath(folder, name string) string {
	return filepath.Join(folder, suppliesFolder, strings.ReplaceAll(name, ":", "-"))
}

func (s *shelf) put(name string, encode func() ([]byte, error)) error {
	s.mutex.Lock()
	write := s.written[name]
	if write == nil {
		write = sync.OnceValue(func() error {
			data, err := encode()
			if err != nil {
				return err
			}
			return storage.WriteFile(supplyPath(s.folder, name), s.folder, data)
		})
		s.written[name] = write
	}
	s.mutex.Unlock()
	return write()
}

// keepOnlyFor removes the supplies that none of some orders needs.
func (s *shelf) keepOnlyFor(tickets []*ticket) {
	needed := map[string]bool{}
	for _, t := range tickets {
		for _, name := range t.supplies {
			needed[name] = true
		}
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for name := range s.written {
		if !needed[name] {
			_ = os.Remove(supplyPath(s.folder, name)) // or else it goes with the folder
			delete(s.written, name)
		}
	}
}

// clear leaves what it cannot remove to the next run.
func (s *shelf) clear(keepLogs bool) {
	if keepLogs {
		s.keepOnlyFor(nil)
		_ = os.Remove(s.path(programFile))
	} else {
		_ = os.RemoveAll(filepath.Dir(s.folder))
	}
}
