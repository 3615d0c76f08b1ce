// Package netfs reads files that another machine has just written to a network file system.
//
// An NFS client caches names, their absence and files' sizes, by default for up to a minute
// (lookupcache and acdirmax in nfs(5)). Nor need files appear in the order of their writing.
// So the writer tells the reader what to expect, and the reader waits for just that.
package netfs

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/evallab/evallab/internal/storage"
)

// Refresh opens a file's folder, on which an NFS client asks its server whether the folder
// has changed. That can cut a wait short, and nothing relies on it.
func Refresh(path string) {
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Close() // it was not even read
	}
}

// Await calls seen until it is true, or has been called once at or after a deadline.
// Its only error is the context's.
func Await(ctx context.Context, path string, deadline time.Time, seen func() bool) error {
	for pause := 10 * time.Millisecond; ; pause = min(pause*3/2, time.Second) {
		left := time.Until(deadline)
		if seen() || left <= 0 {
			return nil
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(min(pause, left)):
		}
		Refresh(path)
	}
}

// ReadFile waits for a file to be there, and to have a checksum unless that is empty.
// At the deadline it returns whatever [os.ReadFile] does.
func ReadFile(ctx context.Context, path, checksum string, deadline time.Time) (data []byte, err error) {
	interrupted := Await(ctx, path, deadline, func() bool {
		data, err = os.ReadFile(path)
		if err != nil {
			return !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ESTALE)
		}
		return checksum == "" || storage.Checksum(data) == checksum
	})
	if interrupted != nil {
		return nil, interrupted
	}
	return data, err
}
