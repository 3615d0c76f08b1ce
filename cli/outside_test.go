package cli

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/engine"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
	"github.com/evallab/evallab/selfplay"
)

// The script builds a program in a temporary module, where only the public packages can be imported.
func TestAGameInAnotherModuleGetsEveryCommandAndLearner(t *testing.T) {
	noted := mockSlurm(t, "", "")
	checkout, err := filepath.Abs("..")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:  "testdata/outside",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
		Setup: func(env *testscript.Env) error {
			// The go command needs the user's caches and settings.
			env.Vars = append(os.Environ(), env.Vars...)
			env.Setenv("HOME", os.Getenv("HOME"))
			env.Setenv("CHECKOUT", checkout)
			return nil
		},
	})
	t.Cleanup(func() {
		if !strings.Contains(noted("submitted"), "--array") {
			t.Error("nothing was submitted to Slurm")
		}
	})
}

func TestOurClientAndEngineAgreeOnTheDefaultDialect(t *testing.T) {
	g, out := tictactoe.Game{}, t.TempDir()
	config := writeConfig(t, "game = 'tictactoe'\nmodel.m.episodes = 1")
	if said, err := exec.CommandContext(t.Context(), "tictactoe", "run", config, "--out", out).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, said)
	}
	command := []string{"tictactoe", "engine", "--game", "tictactoe", "--depth", "9", "--model", filepath.Join(out, "models", "m.model")}
	client := &engine.Client{Settings: engine.Settings{Command: command, StartTimeout: time.Minute, Timeout: time.Minute}, Dialect: engine.DialectOf(g)}
	if err := client.Begin(t.Context()); err != nil {
		t.Fatal(err)
	}
	defer client.End()
	p, random := g.Start(), stream.New(1, "test", 0)
	for len(p.AppendMoves(nil)) > 0 {
		player := [2]game.Player{client, selfplay.Random()}[p.Mover()]
		m, err := player.Choose(t.Context(), p, random)
		if err != nil {
			t.Fatal(err)
		}
		if p.Mover() == game.Second {
			client.Observe(p, m)
		}
		p.Play(m)
	}
	if outcome, _ := game.OutcomeFor(p, game.First); outcome.Result != 1 {
		t.Errorf("a full search gets %v against random moves", outcome.Result)
	}
}
