package cli

import (
	"errors"
	"os/exec"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/evallab/evallab/internal/testutil/mockengine"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
)

func TestMain(m *testing.M) {
	mockengine.Main()
	testscript.Main(m, map[string]func(){
		"evallab":   func() { Main() },
		"tictactoe": func() { Main(tictactoe.Game{}) },
	})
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
