package cli

import (
	"bytes"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/evallab/evallab/internal/storage"
)

// laggingFolder stands for a network file system, without a mount. Each machine has a folder of
// its own under root, to which the files that others write are copied late. A new machine sees nothing at first.
type laggingFolder struct {
	root, scratch string
	delay         func(machine, name string) time.Duration
	machines      map[string]*machine
	// latest holds each file as the server has it, and writes how often a machine has changed it.
	latest map[string]*version
	writes map[string]int
}

type machine struct {
	name, folder string
	started      time.Time
	has          map[string]*version
	stats        map[string]fs.FileInfo
}

type version struct {
	writer  *machine
	written time.Time
	mode    fs.FileMode
	content []byte
}

// step takes in what the machines have written, and hands out what is due.
func (l *laggingFolder) step() error {
	entries, err := os.ReadDir(l.root)
	for _, entry := range entries {
		if name := entry.Name(); l.machines[name] == nil {
			l.machines[name] = &machine{name, filepath.Join(l.root, name), time.Now(), map[string]*version{}, map[string]fs.FileInfo{}}
		}
	}
	for _, m := range l.machines {
		l.collect(m)
		for name, v := range l.latest {
			if m.has[name] != v && min(time.Since(v.written), time.Since(m.started)) > l.delay(m.name, name) {
				err = errors.Join(err, l.deliver(m, name, v))
			}
		}
	}
	return err
}

func (l *laggingFolder) collect(m *machine) {
	files := os.DirFS(m.folder)
	_ = fs.WalkDir(files, ".", func(name string, _ fs.DirEntry, _ error) error { // what changes meanwhile is left for the next step
		if shared := strings.HasPrefix(name, "units") || strings.HasPrefix(name, ".evallab/slurm/"); !shared || strings.HasSuffix(name, ".partial") {
			return nil
		}
		info, gone := fs.Stat(files, name)
		if old := m.stats[name]; gone == nil && (old == nil || !info.IsDir() && (!os.SameFile(old, info) || old.Size() != info.Size())) {
			content, _ := fs.ReadFile(files, name) // which a folder does not have
			l.latest[name] = &version{m, time.Now(), info.Mode(), content}
			l.writes[name]++
			m.has[name], m.stats[name] = l.latest[name], info
		}
		return nil
	})
}

func (l *laggingFolder) deliver(m *machine, name string, v *version) (err error) {
	path := filepath.Join(m.folder, name)
	switch {
	case v.mode.IsDir():
		err = os.MkdirAll(path, 0o755)
	case filepath.Base(name) == "evallab":
		err = errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.Link(filepath.Join(v.writer.folder, name), path))
	default:
		// A real mount has the same path everywhere.
		err = storage.WriteFile(path, l.scratch, bytes.ReplaceAll(v.content, []byte(v.writer.folder), []byte(m.folder)))
	}
	if err == nil {
		m.stats[name], err = os.Stat(path)
	}
	m.has[name] = v
	if errors.Is(err, fs.ErrNotExist) { // the run is clearing up
		return nil
	}
	return err
}

// worstDelay shows each file only after those that lead a reader to it.
func worstDelay(machine, name string) time.Duration {
	milliseconds := 0
	switch {
	case strings.HasSuffix(name, "array-1/0.journal"):
		milliseconds = 2200 // by when squeue has said that the task is gone
	case strings.HasSuffix(name, ".unit") && machine == "login":
		milliseconds = 200
	case strings.HasSuffix(name, ".unit"):
		milliseconds = 400
	case strings.Contains(name, "supplies"):
		milliseconds = 250
	case strings.HasSuffix(name, ".json"):
		milliseconds = 180
	case strings.HasSuffix(name, ".orders"):
		milliseconds = 50
	}
	return time.Duration(milliseconds) * time.Millisecond
}

// In sibling comparison, the task that fits reads the searches that earlier tasks have stored.
const searchThenFit = `game = "othello"
records.few = { games = 6, test = 0, validation = 0 }
model.moves = { features = "classic", stages = [], learner = "sibling", records = "few", iterations = 1, test_games = 0, updates = 2 }
`

// filesOnLaggingFolder leaves out the logs that a run did not see in time to remove them.
func filesOnLaggingFolder(t *testing.T, folder string) map[string]string {
	t.Helper()
	files := filesOf(t, folder, true)
	maps.DeleteFunc(files, func(name, _ string) bool { return strings.HasPrefix(name, ".evallab/slurm/") })
	return files
}

func TestAFileSystemThatLagsHasNothingComputedTwice(t *testing.T) {
	// The arrays are: self-play; the searches, whose task is killed once it has stored them; those again; the fit.
	noted := mockSlurm(t, "\ncut\n", "")
	l := &laggingFolder{t.TempDir(), t.TempDir(), worstDelay, map[string]*machine{}, map[string]*version{}, map[string]int{}}
	t.Setenv("MOCK_MACHINES", l.root)
	config, local, spread := writeConfig(t, searchThenFit), t.TempDir(), filepath.Join(l.root, "login")
	run := startRun(t, config, spread, onSlurm...)
	run.until(10*time.Millisecond, func() bool {
		if err := l.step(); err != nil {
			t.Fatal(err)
		}
		return false
	})
	run.expect(t, 0, "task 2_0 ended with work left")
	if strings.Count(run.output.String(), "warning") != 1 || strings.Count(noted("submitted"), "\n") != 4 {
		t.Errorf("want four arrays and one lost task:\n%s", &run.output)
	}
	startRun(t, config, local).expect(t, 0)
	want := filesOf(t, local, true)
	expectSameFiles(t, filesOnLaggingFolder(t, spread), want)
	for name := range want {
		if strings.HasSuffix(name, ".unit") && l.writes[name] != 1 {
			t.Errorf("%s was computed %d times", name, l.writes[name])
		}
	}
}
