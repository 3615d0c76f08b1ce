package cluster

import (
	_ "embed"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/evallab/evallab/internal/storage"
)

const (
	programFile     = "evallab"
	scriptFile      = "task.sh"
	artifactsFolder = "supplies"
	probeFile       = "probe.sh"
	arrayPrefix     = "array-"
	// recentFile lists, for an array, the stored files that its nodes may not see yet.
	recentFile = "recent.json"
)

//go:embed task.sh
var script []byte

// staging is the staging folder of one dispatcher, with the files that its tasks share.
type staging struct {
	folder string

	mutex sync.Mutex
	// written holds, for each artifact, a function that writes it once.
	written map[string]func() error
}

// newStaging makes a folder with a new name, since the tasks of a killed run take a moment to
// end. It copies the program in, which may lie where no node sees it, or be rebuilt meanwhile.
func newStaging(parent, program string) (*staging, error) {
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
	s := &staging{folder: folder, written: map[string]func() error{}}
	err = storage.StreamFile(s.path(programFile), folder, func(w io.Writer) error {
		_, err := io.Copy(w, original)
		return err
	})
	if err == nil {
		err = os.Chmod(s.path(programFile), 0o755)
	}
	if err == nil {
		err = storage.WriteFile(s.path(probeFile), folder, []byte("#!/bin/sh\n"))
	}
	return s, err
}

func (s *staging) path(name string) string { return filepath.Join(s.folder, name) }

func artifactPath(folder, name string) string {
	return filepath.Join(folder, artifactsFolder, strings.ReplaceAll(name, ":", "-"))
}

func (s *staging) put(name string, encode func() ([]byte, error)) error {
	s.mutex.Lock()
	write := s.written[name]
	if write == nil {
		write = sync.OnceValue(func() error {
			data, err := encode()
			if err != nil {
				return err
			}
			return storage.WriteFile(artifactPath(s.folder, name), s.folder, data)
		})
		s.written[name] = write
	}
	s.mutex.Unlock()
	return write()
}

// keepOnlyFor removes the artifacts that none of the requests needs.
func (s *staging) keepOnlyFor(requests []*request) {
	needed := map[string]bool{}
	for _, r := range requests {
		for _, name := range r.artifacts {
			needed[name] = true
		}
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for name := range s.written {
		if !needed[name] {
			_ = os.Remove(artifactPath(s.folder, name)) // or else it goes with the folder
			delete(s.written, name)
		}
	}
}

// clear leaves what it cannot remove to the next run.
func (s *staging) clear(keepLogs bool) {
	if keepLogs {
		s.keepOnlyFor(nil)
		_ = os.Remove(s.path(programFile))
	} else {
		_ = os.RemoveAll(filepath.Dir(s.folder))
	}
}
