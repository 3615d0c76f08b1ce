package cli

import (
	"bytes"
	"flag"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/evallab/evallab/internal/compute/stream"
)

const testdata = "../experiments/testdata/"

// process is a run of evallab that has started.
type process struct {
	*exec.Cmd
	output bytes.Buffer
	ended  chan struct{}
}

func startRun(t *testing.T, config, out string, flags ...string) *process {
	t.Helper()
	p := &process{Cmd: exec.CommandContext(t.Context(), "evallab", append([]string{"run", config, "--out", out}, flags...)...), ended: make(chan struct{})}
	p.Stderr = &p.output
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = p.Wait() // ProcessState tells how it ended
		close(p.ended)
	}()
	return p
}

// expect waits for the end, and checks the exit status and what was said.
func (p *process) expect(t *testing.T, status int, said ...string) {
	t.Helper()
	<-p.ended
	if p.ProcessState.ExitCode() != status || slices.ContainsFunc(said, func(s string) bool { return !strings.Contains(p.output.String(), s) }) {
		t.Fatalf("%v, want %d and %q:\n%s", p.ProcessState, status, said, &p.output)
	}
}

// until waits for a condition, and reports whether the process is still there.
func (p *process) until(pause time.Duration, condition func() bool) bool {
	for !condition() {
		select {
		case <-p.ended:
			return false
		case <-time.After(pause):
		}
	}
	return true
}

// filesOf leaves out the manifest and timings, and the units if they need not be the same.
func filesOf(t *testing.T, folder string, withUnits bool) map[string]string {
	t.Helper()
	files, root := map[string]string{}, os.DirFS(folder)
	err := fs.WalkDir(root, ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && path != "manifest.toml" && !strings.HasPrefix(path, ".evallab/timings/") && (withUnits || !strings.HasPrefix(path, "units/")) {
			var data []byte
			data, err = fs.ReadFile(root, path)
			files[path] = string(data)
		}
		return err
	})
	if err != nil || files["report.md"] == "" {
		t.Fatalf("%s holds no report (%v)", folder, err)
	}
	// A ladder's plot by CPU time is also in the page, and both are in the ledger.
	if files["plots/elo_by_time.svg"] != "" {
		for _, path := range []string{"plots/elo_by_time.svg", "plots/elo_by_time.png", "report.html", ".evallab/ledger"} {
			delete(files, path)
		}
	}
	return files
}

func expectSameFiles(t *testing.T, got, want map[string]string) {
	t.Helper()
	for _, files := range []map[string]string{got, want} {
		for path := range files {
			if got[path] != want[path] {
				t.Fatalf("%s differs", path)
			}
		}
	}
	if len(got) != len(want) {
		t.Fatalf("there are %d files, want %d", len(got), len(want))
	}
}

var toKill = flag.String("kill", "experiments/testdata/tiny.toml", "the configs for TestRandomKills, as globs from the top folder with spaces between")

func countFiles(folder string) (n int) {
	_ = filepath.WalkDir(folder, func(_ string, entry fs.DirEntry, err error) error { // which may change meanwhile
		if err == nil && !entry.IsDir() {
			n++
		}
		return nil
	})
	return n
}

// TestRandomKills spreads its kills over the whole of a run by the files that are there,
// and then waits a random while.
func TestRandomKillsEndInTheSameBytes(t *testing.T) {
	const kills = 20
	var configs []string
	for pattern := range strings.FieldsSeq(*toKill) {
		matches, _ := filepath.Glob("../" + pattern)
		if len(matches) == 0 {
			t.Fatalf("no config matches %s", pattern)
		}
		configs = append(configs, matches...)
	}
	for _, config := range configs {
		calm, killed, began := t.TempDir(), t.TempDir(), time.Now()
		startRun(t, config, calm).expect(t, 0)
		took, units, random := time.Since(began), countFiles(filepath.Join(calm, "units")), stream.New(1, "kills", 0)
		moments := make([]int, kills)
		for i := range moments {
			if moments[i] = random.IntN(units); i%5 == 0 { // a fifth fall among the results
				moments[i] = units + random.IntN(countFiles(calm)-units)
			}
		}
		slices.Sort(moments)
		for _, files := range moments {
			// A kill that comes after the end is tried again, sooner.
			for wait := time.Duration(random.Float64() * float64(took) / (4 * kills)); !killRun(t, config, killed, files, took/2000, wait); wait /= 2 {
				files--
			}
		}
		startRun(t, config, killed).expect(t, 0)
		want := filesOf(t, calm, true)
		expectSameFiles(t, filesOf(t, killed, true), want)
		t.Logf("%s: after %d kills, all %d files are the same", filepath.Base(config), kills, len(want))
	}
}

// killRun kills a run a while after its folder has so many files, and reports whether it was still running.
func killRun(t *testing.T, config, folder string, files int, pause, wait time.Duration) bool {
	t.Helper()
	run := startRun(t, config, folder)
	if run.until(pause, func() bool { return countFiles(folder) >= files }) {
		time.Sleep(wait)
		_ = run.Process.Kill() // it may just have ended
	}
	if <-run.ended; run.ProcessState.Exited() {
		run.expect(t, 0)
	}
	return !run.ProcessState.Exited()
}
