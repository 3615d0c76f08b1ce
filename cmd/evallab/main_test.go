package main

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/evallab/evallab/internal/mockengine"
)

func TestMain(m *testing.M) {
	mockengine.Main()
	testscript.Main(m, map[string]func(){"evallab": main})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:  "testdata",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
	})
}

// exits runs a command that must fail with the given status.
func exits(ts *testscript.TestScript, _ bool, arguments []string) {
	err := ts.Exec(arguments[1], arguments[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || strconv.Itoa(exit.ExitCode()) != arguments[0] {
		ts.Fatalf("want exit status %s, got %v", arguments[0], err)
	}
}

func TestKilledRunsEndInTheSameBytes(t *testing.T) {
	command := func(out string) *exec.Cmd {
		return exec.CommandContext(t.Context(), "evallab", "run", "../../experiments/testdata/tiny.toml", "--out", out,
			"--set", "model.rate.episodes=60", "--set", "model.rate.checkpoints=6", "--set", "match.duel.games=12")
	}
	calm, killed := t.TempDir(), t.TempDir()
	// Of 38 units, the first 24 are training.
	for _, units := range []int{3, 15, 28} {
		run := command(killed)
		if err := run.Start(); err != nil {
			t.Fatal(err)
		}
		ended := make(chan error, 1)
		go func() { ended <- run.Wait() }()
		for stored := []string{}; len(stored) < units && len(ended) == 0; time.Sleep(time.Millisecond) {
			stored, _ = filepath.Glob(filepath.Join(killed, "units", "*.unit"))
		}
		if err := run.Process.Kill(); err != nil && !errors.Is(err, os.ErrProcessDone) {
			t.Fatal(err)
		}
		t.Logf("killed at %d units: %v", units, <-ended)
	}
	for _, out := range []string{calm, killed} {
		if output, err := command(out).CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
	}
	for _, pattern := range []string{"tables/*", "models/*.model", "models/*/*", "games/*/*/*", "report.md"} {
		paths, _ := filepath.Glob(filepath.Join(calm, pattern))
		if len(paths) == 0 {
			t.Errorf("nothing matches %s", pattern)
		}
		for _, path := range paths {
			want, _ := os.ReadFile(path)
			if got, err := os.ReadFile(killed + path[len(calm):]); err != nil || !bytes.Equal(got, want) {
				t.Errorf("%s differs after the kills (%v)", path[len(calm):], err)
			}
		}
	}
}
