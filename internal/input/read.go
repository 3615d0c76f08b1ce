package input

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/evallab/evallab/game"
)

// stdinName is the file name that stands for standard input.
const stdinName = "-"

// Limits bounds a kind of file, far above real use, so that a wrong one is refused
// before it fills the memory.
type Limits struct {
	// Size is for a file on disk, and StreamSize for one that is piped or unpacked.
	Size, StreamSize int64
	// Line is the maximum bytes in a line, or 0 for no limit.
	Line int64
}

// The limits of each kind of file.
var (
	Configs = Limits{Size: 256 << 10, StreamSize: 256 << 10}
	Games   = Limits{Size: 16 << 30, StreamSize: 2 << 30, Line: 4 << 20}
	Models  = Limits{Size: 2 << 30, StreamSize: 256 << 20}
)

// File is a file that has been read.
type File struct {
	// Name is what messages call it.
	Name string
	Data []byte
}

// Read reads a file of games or positions, or stdin if path is stdinName.
func Read(path string, stdin io.Reader) (File, error) { return Games.Read(path, stdin) }

// Read reads a file within the limits, or stdin if path is stdinName.
func (l Limits) Read(path string, stdin io.Reader) (File, error) {
	if path != stdinName {
		return ReadFile(path, l)
	}
	return l.read("standard input", stdin, 0)
}

// ReadFile reads a file, and names it once in any error.
func ReadFile(path string, limits Limits) (File, error) {
	file, err := os.Open(path)
	if err != nil {
		return File{}, Named(path, err)
	}
	defer func() { _ = file.Close() }() // it was only read
	var size int64
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		if size, limits.StreamSize = info.Size(), limits.Size; size > limits.Size {
			return File{}, tooLarge(path, limits.Size)
		}
	}
	return limits.read(path, file, size)
}

func (l Limits) read(name string, from io.Reader, expectedSize int64) (File, error) {
	const partSize = 8 << 20
	measured := &limitedReader{Limits: l, name: name, from: from}
	var parts [][]byte
	for more := true; more; {
		part, err := io.ReadAll(io.LimitReader(measured, partSize))
		// A large file gets its memory at once, but only when its start has passed.
		if more = len(part) == partSize; err == nil && more && parts == nil && expectedSize > partSize {
			whole := bytes.NewBuffer(slices.Grow(part, int(expectedSize-partSize)+bytes.MinRead))
			_, err = whole.ReadFrom(measured)
			part, more = whole.Bytes(), false
		}
		if measured.refusal != nil {
			return File{}, measured.refusal
		} else if err != nil {
			return File{}, Named(name, err)
		}
		parts = append(parts, part)
	}
	if len(parts) == 1 {
		return File{name, parts[0]}, nil
	}
	return File{name, slices.Concat(parts...)}, nil
}

// Named puts the name of a file before an error, in place of any path that it has.
func Named(name string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}

// Unpacked returns the content of a gzipped file of games, and any other file as it is.
func (f File) Unpacked() (File, error) {
	if !bytes.HasPrefix(f.Data, []byte{0x1f, 0x8b}) {
		return f, nil
	}
	// A first pass holds nothing, so a file that unpacks to too much costs no memory.
	measured := &limitedReader{Limits: Games, name: f.Name + ", unpacked"}
	unpacker, err := gzip.NewReader(bytes.NewReader(f.Data))
	if measured.from = unpacker; err == nil {
		_, err = io.Copy(io.Discard, measured)
	}
	if measured.refusal != nil {
		return File{}, measured.refusal
	} else if err == nil {
		err = unpacker.Reset(bytes.NewReader(f.Data))
	}
	if err != nil {
		return File{}, fmt.Errorf("%s: the compressed file is damaged or cut short: %w", f.Name, err)
	}
	return Games.read(f.Name, unpacker, measured.size)
}

// limitedReader passes a stream on until it breaks a limit.
type limitedReader struct {
	Limits
	name string
	from io.Reader

	size, lineLength int64
	// Lines end in either of these, or in both.
	feeds, returns int
	refusal        error
}

func (m *limitedReader) Read(room []byte) (int, error) {
	// With short reads, a line that is too long lies in more than one.
	n, err := m.from.Read(room[:min(len(room), 1<<16)])
	part := room[:n]
	first, last := bytes.IndexAny(part, "\n\r"), bytes.LastIndexAny(part, "\n\r")
	if first < 0 {
		first = n
	}
	switch m.size, m.lineLength = m.size+int64(n), m.lineLength+int64(first); {
	case m.size > m.StreamSize:
		m.refusal = tooLarge(m.name, m.StreamSize)
	case m.Line > 0 && m.lineLength > m.Line:
		m.refusal = fmt.Errorf("%s:%d: the line is longer than the limit of %s", m.name, 1+max(m.feeds, m.returns), inUnits(m.Line))
	case last >= 0:
		m.lineLength = int64(n - last - 1)
		m.feeds, m.returns = m.feeds+bytes.Count(part, []byte("\n")), m.returns+bytes.Count(part, []byte("\r"))
	}
	if m.refusal != nil {
		return 0, m.refusal
	}
	return n, err
}

func tooLarge(name string, limit int64) error {
	return fmt.Errorf("%s: the file is larger than the limit of %s", name, inUnits(limit))
}

func inUnits(size int64) string {
	units := []string{"bytes", "KiB", "MiB", "GiB"}
	for size%1024 == 0 && len(units) > 1 {
		size, units = size/1024, units[1:]
	}
	return fmt.Sprint(size, " ", units[0])
}

// Expand returns the files that a path stands for, sorted: the file itself, those
// that a glob matches, or those in a folder and below whose names are those of
// records, .txt, .csv or .tsv. It lists a folder's other files as left out.
func Expand(g game.Game, path string) (files, leftOut []string, err error) {
	matches, err := Glob(path)
	if err != nil {
		return nil, nil, err
	}
	for _, match := range matches {
		if info, err := os.Stat(match); err != nil || !info.IsDir() || match == stdinName {
			files = append(files, match) // reading it will say what is wrong
			continue
		}
		inside, err := filesUnder(match)
		if err != nil {
			return nil, nil, err
		}
		for _, file := range inside {
			if NamedLikeGames(g, file) {
				files = append(files, file)
			} else {
				leftOut = append(leftOut, file)
			}
		}
	}
	if len(files) == 0 {
		return nil, nil, fmt.Errorf("%s: no file there is named like records of %s", path, g.Name())
	}
	return files, leftOut, nil
}

// Glob returns the paths that a glob matches, sorted. Any other path stands for itself.
func Glob(path string) ([]string, error) {
	if _, missing := os.Stat(path); missing == nil || !strings.ContainsAny(path, "*?[") {
		return []string{path}, nil
	}
	matches, err := filepath.Glob(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	} else if len(matches) == 0 {
		return nil, fmt.Errorf("%s: no file matches", path)
	}
	return matches, nil
}

// filesUnder passes over hidden files and folders.
func filesUnder(folder string) (files []string, err error) {
	err = fs.WalkDir(os.DirFS(folder), ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return fmt.Errorf("%s: %w", filepath.Join(folder, path), errors.Unwrap(err))
		case path != "." && strings.HasPrefix(entry.Name(), "."):
			if entry.IsDir() {
				return fs.SkipDir
			}
		case !entry.IsDir():
			files = append(files, filepath.Join(folder, path))
		}
		return nil
	})
	return files, err
}

// plainName returns a file's name in lower case, and without any .gz.
func plainName(path string) string { return strings.TrimSuffix(strings.ToLower(path), ".gz") }

// NamedLikeGames reports whether a path ends as files of a game's records or positions do.
func NamedLikeGames(g game.Game, path string) bool {
	reader, ok := g.(game.RecordReader)
	return ok && reader.IsRecordFile(plainName(path), nil) || slices.Contains([]string{".txt", ".csv", ".tsv"}, filepath.Ext(plainName(path)))
}
