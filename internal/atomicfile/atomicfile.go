// Package atomicfile writes files that are either whole or absent.
package atomicfile

import (
	"errors"
	"os"
	"path/filepath"
)

// Write puts data at path, making its folder if need be. The data goes first to
// a temporary file in scratch, a folder on the same file system, so that a
// killed process leaves its litter only there.
func Write(path, scratch string, data []byte) error {
	for _, folder := range []string{filepath.Dir(path), scratch} {
		if err := os.MkdirAll(folder, 0o755); err != nil {
			return err
		}
	}
	file, err := os.CreateTemp(scratch, "*.partial")
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	if err = errors.Join(err, file.Chmod(0o644), file.Close()); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(file.Name()))
	}
	return nil
}
