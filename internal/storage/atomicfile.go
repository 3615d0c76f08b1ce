package storage

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"syscall"
)

// WriteFile puts data at path, making its folder if need be. The data goes first to
// a temporary file in scratch, a folder on the same file system, so that a
// killed process leaves partial files only there.
func WriteFile(path, scratch string, data []byte) error {
	return StreamFile(path, scratch, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// StreamFile is [WriteFile] for content too large to hold in memory.
func StreamFile(path, scratch string, write func(io.Writer) error) error {
	if err := cmp.Or(os.MkdirAll(filepath.Dir(path), 0o755), os.MkdirAll(scratch, 0o755)); err != nil {
		return WriteError(path, err)
	}
	file, err := os.CreateTemp(scratch, "evallab-*.partial")
	if err != nil {
		return WriteError(path, err)
	}
	if err = cmp.Or(write(file), file.Chmod(0o644), file.Close()); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		_ = os.Remove(file.Name()) // or else a later Sweep does
	}
	return WriteError(path, err)
}

// WriteError words an error of the file system in writing a file, and leaves any other alone.
func WriteError(path string, err error) error {
	var cause syscall.Errno
	switch {
	case !errors.As(err, &cause):
		return err
	case cause == syscall.ENOSPC || cause == syscall.EDQUOT:
		return fmt.Errorf("%s cannot be written: %w; make room, and run the same command again to go on", path, cause)
	default:
		return fmt.Errorf("%s cannot be written: %w", path, cause)
	}
}

var partialFile = regexp.MustCompile(`^evallab-\d+\.partial$`)

// Sweep removes the temporary files that killed processes left in a scratch folder.
func Sweep(scratch string) error {
	entries, err := os.ReadDir(scratch)
	for _, entry := range entries {
		if partialFile.MatchString(entry.Name()) {
			err = cmp.Or(err, os.Remove(filepath.Join(scratch, entry.Name())))
		}
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}
