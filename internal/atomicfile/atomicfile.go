// Package atomicfile writes files that are either whole or absent.
package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
)

// Write puts data at path, making its folder if need be. The data goes first to
// a temporary file in scratch, a folder on the same file system, so that a
// killed process leaves its litter only there.
func Write(path, scratch string, data []byte) error {
	return Stream(path, scratch, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Stream is [Write] for content too large to hold in memory.
func Stream(path, scratch string, write func(io.Writer) error) error {
	for _, folder := range []string{filepath.Dir(path), scratch} {
		if err := os.MkdirAll(folder, 0o755); err != nil {
			return err
		}
	}
	file, err := os.CreateTemp(scratch, "*.partial")
	if err != nil {
		return err
	}
	if err = errors.Join(write(file), file.Chmod(0o644), file.Close()); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(file.Name()))
	}
	return nil
}
