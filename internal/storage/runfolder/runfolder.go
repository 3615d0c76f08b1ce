// Package runfolder guards the folder of a run: one run has it at a time, and that run
// replaces or removes no file unless it is just as a run wrote it.
package runfolder

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"sync"

	"github.com/gofrs/flock"

	"github.com/evallab/evallab/internal/storage"
)

const (
	privateFolder  = ".evallab"
	replacedFolder = "replaced"
)

// Folder is safe for concurrent use. Its files are named by paths with forward slashes.
type Folder struct {
	// FirstClaim is false if a run has had the folder before, by this package.
	FirstClaim bool

	path string
	warn func(message string)
	lock *flock.Flock

	mutex  sync.Mutex
	ledger ledger
	// written holds the checksum of each file of this run.
	written map[string]string
	// aside is where this run puts the files that it may not lose, and moved lists them.
	aside string
	moved []string
}

// Claim takes a folder for a run, and makes it if need be.
func Claim(path string, warn func(message string)) (*Folder, error) {
	f := &Folder{path: path, warn: warn, written: map[string]string{}}
	_, missing := os.Stat(f.Private(""))
	f.FirstClaim = missing != nil
	if err := f.takeLock(); err != nil {
		return nil, err
	}
	f.ledger.path = f.Private("ledger")
	if err := errors.Join(f.ledger.load(), storage.Sweep(f.Private(""))); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// Path returns where a file of the folder is.
func (f *Folder) Path(name string) string { return filepath.Join(f.path, filepath.FromSlash(name)) }

// Private returns where a file is that only evallab uses.
func (f *Folder) Private(name string) string { return filepath.Join(f.path, privateFolder, name) }

// Adopt notes other proof that a run wrote a file. The checksum may be [Unknown].
func (f *Folder) Adopt(name, checksum string) error {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if checksum == Unknown && f.ledger.checksums[name] != nil {
		return nil
	}
	return f.ledger.add(name, checksum)
}

// Foreign reports whether something that no run wrote has a file's name.
func (f *Folder) Foreign(name string) bool {
	info, err := os.Lstat(f.Path(name))
	return err == nil && (!info.Mode().IsRegular() || len(f.known(name)) == 0)
}

func (f *Folder) known(name string) []string {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	return f.ledger.checksums[name]
}

// Holds reports whether a file has the given content.
func (f *Folder) Holds(name string, data []byte) bool {
	return f.checksumOf(name) == storage.Checksum(data)
}

// checksumOf returns "" for what is not a file that can be read.
func (f *Folder) checksumOf(name string) string {
	checksum, _ := storage.ChecksumOfFile(f.Path(name))
	return checksum
}

// Refusal is the error for foreign files that are in a run's way.
func (f *Folder) Refusal(names ...string) error {
	others := ""
	if len(names) > 1 {
		others = fmt.Sprintf(", like %d more", len(names)-1)
	}
	return fmt.Errorf("%s is in the way%s, and evallab did not write it; move it and run the same command again, which loses no work", f.Path(names[0]), others)
}

var errUnchanged = errors.New("the file has that content already")

// Write puts a file in place.
func (f *Folder) Write(name string, data []byte) error {
	if err := f.makeWay(name, storage.Checksum(data)); err != nil {
		return unlessUnchanged(err)
	}
	return storage.WriteFile(f.Path(name), f.Private(""), data)
}

// Stream is Write for content too large to hold in memory.
func (f *Folder) Stream(name string, write func(io.Writer) error) error {
	return unlessUnchanged(storage.StreamFile(f.Path(name), f.Private(""), func(w io.Writer) error {
		digest := storage.NewDigest()
		if err := write(io.MultiWriter(w, digest)); err != nil {
			return err
		}
		return f.makeWay(name, digest.Checksum())
	}))
}

func unlessUnchanged(err error) error {
	if errors.Is(err, errUnchanged) {
		return nil
	}
	return err
}

// makeWay readies a name for the content with a checksum.
func (f *Folder) makeWay(name, checksum string) (err error) {
	found := f.checksumOf(name)
	if found != checksum && f.Foreign(name) {
		return f.Refusal(name)
	}
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if found != checksum && !slices.Contains(f.ledger.checksums[name], found) {
		err = f.setAside(name)
	}
	if f.written[name] = checksum; err == nil {
		err = f.ledger.add(name, checksum)
	}
	if err == nil && found == checksum {
		return errUnchanged
	}
	return err
}

// setAside moves a file, if there is one, to the first numbered folder that is free.
func (f *Folder) setAside(name string) error {
	if _, err := os.Lstat(f.Path(name)); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for number := 1; f.aside == ""; number++ {
		candidate := fmt.Sprint(replacedFolder, "/", number)
		if _, err := os.Lstat(f.Path(candidate)); err != nil {
			f.aside = candidate
		}
	}
	to := f.Path(path.Join(f.aside, name))
	err := os.MkdirAll(filepath.Dir(to), 0o755)
	if err == nil {
		f.moved, err = append(f.moved, name), os.Rename(f.Path(name), to)
	}
	return storage.WriteError(to, err)
}

// Written returns the checksum of each file that this run has written.
func (f *Folder) Written() map[string]string {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	return maps.Clone(f.written)
}

// RemoveStale removes what earlier runs wrote and this one did not, but for the files that
// someone has changed since, and those that keep picks. It returns the latter.
func (f *Folder) RemoveStale(keep func(name string) bool) (kept []string, err error) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	for _, name := range slices.Sorted(maps.Keys(f.ledger.checksums)) {
		switch info, missing := os.Lstat(f.Path(name)); {
		case f.written[name] != "":
			continue
		case missing != nil || !info.Mode().IsRegular():
		case keep(name):
			kept = append(kept, name)
			continue
		case slices.Contains(f.ledger.checksums[name], f.checksumOf(name)):
			err = os.Remove(f.Path(name))
		case slices.Contains(f.ledger.checksums[name], Unknown):
			err = f.setAside(name)
		default:
			f.warn(f.Path(name) + " is no longer part of the results, and stays because it was changed")
			continue
		}
		if err != nil {
			return nil, err
		}
		delete(f.ledger.checksums, name)
		f.removeEmpty(path.Dir(name))
	}
	return kept, nil
}

func (f *Folder) removeEmpty(folder string) {
	for ; folder != "."; folder = path.Dir(folder) {
		if info, err := os.Lstat(f.Path(folder)); err != nil || !info.IsDir() || os.Remove(f.Path(folder)) != nil {
			return
		}
	}
}

// Finish cuts the ledger down to the files as they now are. It leaves out the checksum of
// one that differs between runs, so that equal runs have equal ledgers.
func (f *Folder) Finish(varying string) error {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	for name, checksum := range f.written {
		f.ledger.checksums[name] = []string{checksum}
	}
	if f.ledger.checksums[varying] = []string{Unknown}; len(f.moved) > 0 {
		f.warn(fmt.Sprintf("%s holds the earlier files that may have been changed by hand, such as %s; %d in all", f.Path(f.aside), slices.Min(f.moved), len(f.moved)))
	}
	return f.ledger.save()
}
