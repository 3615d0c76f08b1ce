package netfs

import (
	"context"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/evallab/evallab/internal/storage"
)

func write(t *testing.T, path, content string) {
	t.Helper()
	if err := storage.WriteFile(path, filepath.Dir(path), []byte(content)); err != nil {
		t.Error(err)
	}
}

func TestAReaderWaitsOnlyForWhatItExpects(t *testing.T) {
	const lag, arrival = time.Minute, 40 * time.Second
	for name, c := range map[string]struct {
		before, expected, want string
		patience, takes        time.Duration
	}{
		"not expected":             {},
		"there already":            {before: "old", expected: "old", want: "old"},
		"unseen":                   {expected: "new", want: "new", takes: arrival},
		"seen stale":               {before: "old", expected: "new", want: "new", takes: arrival},
		"its writer was killed":    {expected: "never", want: "new", takes: lag},
		"within the caller's time": {patience: lag, want: "new", takes: arrival},
		"after the caller's time":  {patience: time.Second, takes: time.Second},
	} {
		synctest.Test(t, func(t *testing.T) {
			path, recent, began := filepath.Join(t.TempDir(), "a"), NewRecent(lag), time.Now()
			if c.before != "" {
				write(t, path, c.before)
			}
			if c.expected != "" {
				recent.Add("a", storage.Checksum([]byte(c.expected)))
			}
			defer time.AfterFunc(arrival, func() { write(t, path, "new") }).Stop()
			got, err := recent.Reader(t.Context(), began.Add(c.patience))(path)
			took := time.Since(began)
			if string(got) != c.want || errors.Is(err, fs.ErrNotExist) != (c.want == "") || took < c.takes || took > c.takes+time.Second {
				t.Errorf("%s: got %q (%v) after %v", name, got, err, took)
			}
		})
	}
}

func TestAnInterruptedWaitIsNoMissingFile(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := ReadFile(ctx, filepath.Join(t.TempDir(), "a"), "", time.Now().Add(time.Hour)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestFilesAreRecentByTheServersClockAndOnlyForAWhile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		folder, recent, server := t.TempDir(), NewRecent(time.Minute), time.Now().Add(-time.Hour)
		for name, age := range map[string]time.Duration{"new": 50 * time.Second, "old": 70 * time.Second, "told": 0} {
			write(t, filepath.Join(folder, name), name)
			if err := os.Chtimes(filepath.Join(folder, name), time.Time{}, server.Add(-age)); err != nil {
				t.Fatal(err)
			}
		}
		recent.Add("told", "newer")
		err := recent.Scan(folder, server)
		if got := recent.Checksums(); err != nil || !maps.Equal(got, map[string]string{"new": storage.Checksum([]byte("new")), "told": "newer"}) {
			t.Errorf("got %v (%v)", got, err)
		}
		time.Sleep(time.Minute)
		if left := slices.Collect(maps.Keys(recent.Checksums())); left != nil {
			t.Errorf("%v are still recent", left)
		}
	})
}
