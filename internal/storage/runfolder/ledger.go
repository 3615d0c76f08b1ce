package runfolder

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/evallab/evallab/internal/storage"
)

const (
	ledgerHeading = "evallab ledger "
	ledgerVersion = 1
	// Unknown stands for the checksum of a file that a run wrote, with unknown content.
	Unknown = "-"
)

// ledger lists the files that runs have written, a line of checksum and path to each. A
// line is added before its file appears, so that no kill leaves a file unlisted.
type ledger struct {
	path string
	// checksums holds, by path, those of the contents that a file may have.
	checksums map[string][]string
	file      *os.File
}

func (l *ledger) load() error {
	content, err := os.ReadFile(l.path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return l.parse(string(content))
}

// parse passes over damaged lines, whose files are then merely left alone.
func (l *ledger) parse(content string) error {
	l.checksums = map[string][]string{}
	for line := range strings.Lines(content) {
		line, whole := strings.CutSuffix(line, "\n")
		if number, isHeading := strings.CutPrefix(line, ledgerHeading); isHeading {
			if version, _ := strconv.Atoi(number); version > ledgerVersion {
				return fmt.Errorf("%s has format version %d, and this evallab reads up to %d: upgrade evallab", l.path, version, ledgerVersion)
			}
		} else if checksum, path, _ := strings.Cut(line, " "); whole {
			l.know(path, checksum)
		}
	}
	return nil
}

// know reports whether the entry is new, and about a file inside the folder.
func (l *ledger) know(path, checksum string) bool {
	valid := fs.ValidPath(path) && filepath.IsLocal(path) && !strings.ContainsAny(path, "\r\n") && path != "." &&
		(checksum == Unknown || strings.HasPrefix(checksum, "sha256:") && !strings.ContainsAny(checksum, " \r\n"))
	if !valid || slices.Contains(l.checksums[path], checksum) {
		return false
	}
	l.checksums[path] = append(l.checksums[path], checksum)
	return true
}

func (l *ledger) add(path, checksum string) (err error) {
	if !l.know(path, checksum) {
		return nil
	}
	if l.file == nil {
		// Writing it anew also ends any line that a kill cut short.
		if err = l.save(); err == nil {
			l.file, err = os.OpenFile(l.path, os.O_WRONLY|os.O_APPEND, 0)
		}
	} else {
		_, err = fmt.Fprintf(l.file, "%s %s\n", checksum, path)
	}
	return storage.WriteError(l.path, err)
}

func (l *ledger) format() []byte {
	content := fmt.Appendf(nil, "%s%d\n", ledgerHeading, ledgerVersion)
	for _, path := range slices.Sorted(maps.Keys(l.checksums)) {
		for _, checksum := range l.checksums[path] {
			content = fmt.Appendf(content, "%s %s\n", checksum, path)
		}
	}
	return content
}

func (l *ledger) save() error {
	return errors.Join(l.close(), storage.WriteFile(l.path, filepath.Dir(l.path), l.format()))
}

func (l *ledger) close() (err error) {
	if l.file != nil {
		err, l.file = l.file.Close(), nil
	}
	return err
}
