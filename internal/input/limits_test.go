package input

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
)

// endless repeats a text, and counts what is read of it.
type endless struct {
	text string
	read int
}

func (e *endless) Read(room []byte) (int, error) {
	for i := range room {
		room[i] = e.text[(e.read+i)%len(e.text)]
	}
	e.read += len(room)
	return len(room), nil
}

func TestAStreamIsRefusedAsSoonAsItBreaksALimit(t *testing.T) {
	limits := Limits{StreamSize: 1 << 20, Line: 128 << 10}
	for text, want := range map[string]string{
		"f5\n": "x: the file is larger than the limit of 1 MiB",
		"f5\r\n\r\n" + strings.Repeat("a", 1<<20): "x:3: the line is longer than the limit of 128 KiB",
	} {
		stream := &endless{text: text}
		if _, err := limits.read("x", stream, 0); err == nil || err.Error() != want || stream.read > 2<<20 {
			t.Errorf("after %d bytes: got %v, want %s", stream.read, err, want)
		}
	}
	longest := strings.Repeat(strings.Repeat("a", 128<<10)+"\r", 7)
	for _, from := range []io.Reader{strings.NewReader(longest), iotest.HalfReader(strings.NewReader(longest))} {
		if file, err := limits.read("x", from, 0); err != nil || string(file.Data) != longest {
			t.Errorf("lines at the limit: %v", err)
		}
	}
}

func TestALargeFileIsReadWhole(t *testing.T) {
	content := strings.Repeat("f5d6c3\n", 3<<20)
	for _, expectedSize := range []int{0, len(content) / 2, len(content)} { // as it may grow
		if file, err := Games.read("x", strings.NewReader(content), int64(expectedSize)); err != nil || string(file.Data) != content {
			t.Errorf("expecting %d bytes, got %d (%v)", expectedSize, len(file.Data), err)
		}
	}
}

func TestLargeFilesAreRefusedUnread(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x.toml")
	if err := os.WriteFile(path, make([]byte, Configs.Size+1), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := ReadFile(path, Configs); err == nil || err.Error() != path+": the file is larger than the limit of 256 KiB" {
		t.Errorf("got %v", err)
	}
}

func TestUnpackingNestingAndErrorsHaveLimits(t *testing.T) {
	defer func(original Limits) { Games = original }(Games)
	Games.StreamSize = 8 << 20
	for content, want := range map[string]string{
		gzipped(strings.Repeat("e10\n", 3<<20)): "x, unpacked: the file is larger than the limit of 8 MiB",
		gzipped(strings.Repeat("a", 5<<20)):     "x, unpacked:1: the line is longer than the limit of 4 MiB",
		strings.Repeat("(;", 1001):              "x:1: game 1: variations are nested deeper than the limit of 1000",
	} {
		if got := gamesIn(duo, "x", content); len(got) != 1 || got[0] != want {
			t.Errorf("got %q, want %s", got, want)
		}
	}
	for start, want := range map[string]int{"": maxBadAtFirst + 1, "e10\n": 2*maxBadAtFirst + 1} {
		if got := gamesIn(duo, "x", start+strings.Repeat("x\n", 2*maxBadAtFirst)); len(got) != want || strings.HasSuffix(got[want-1], "not read") != (start == "") {
			t.Errorf("after %q there are %d entries", start, len(got))
		}
	}
	deep := func(depth int) string {
		return gamesIn(reversi, "x.pgn", "f5 "+strings.Repeat("(d6 ", depth)+strings.Repeat(")", depth))[0]
	}
	if deep(1000) != "f5" || !strings.HasSuffix(deep(1001), "the limit of 1000") {
		t.Errorf("got %s and %s", deep(1000), deep(1001))
	}
}
