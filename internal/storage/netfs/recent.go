package netfs

import (
	"context"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/evallab/evallab/internal/storage"
)

// Recent lists the files of one folder that are too new for every machine to see them.
// It is safe for concurrent use.
type Recent struct {
	lag   time.Duration
	mutex sync.Mutex
	files map[string]expected
}

type expected struct {
	checksum string
	deadline time.Time
}

// NewRecent returns an empty list, on which a file stays for as long as the file system may lag.
func NewRecent(lag time.Duration) *Recent { return &Recent{lag: lag, files: map[string]expected{}} }

// Add notes that a file has just been written, here or elsewhere.
func (r *Recent) Add(name, checksum string) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.files[name] = expected{checksum, time.Now().Add(r.lag)}
}

// Scan adds the files that were written shortly before now, a time by the file server's clock.
// It keeps the checksum of a file that is listed already, which it may see in an older version.
func (r *Recent) Scan(folder string, now time.Time) error {
	entries, err := os.ReadDir(folder)
	listed := r.Checksums()
	for _, entry := range entries {
		info, gone := entry.Info()
		if gone != nil || now.Sub(info.ModTime()) > r.lag || listed[entry.Name()] != "" {
			continue
		}
		if checksum, readable := storage.ChecksumOfFile(filepath.Join(folder, entry.Name())); readable {
			r.Add(entry.Name(), checksum)
		}
	}
	return err
}

// Checksums returns the list, by the files' names.
func (r *Recent) Checksums() map[string]string {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	checksums := map[string]string{}
	for name, file := range r.files {
		if time.Now().Before(file.deadline) {
			checksums[name] = file.checksum
		} else {
			delete(r.files, name)
		}
	}
	return checksums
}

// Reader returns an [os.ReadFile] that waits for the listed files. It waits for any other
// until a deadline, which may be the zero time.
func (r *Recent) Reader(ctx context.Context, deadline time.Time) func(path string) ([]byte, error) {
	return func(path string) ([]byte, error) {
		r.mutex.Lock()
		file := r.files[filepath.Base(path)]
		r.mutex.Unlock()
		if time.Now().Before(file.deadline) {
			return ReadFile(ctx, path, file.checksum, file.deadline)
		}
		return ReadFile(ctx, path, "", deadline)
	}
}
