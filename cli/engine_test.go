package cli

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/evallab/evallab/internal/testutil/mockengine"
)

func runCommand(t *testing.T, folder, config string) *exec.Cmd {
	t.Helper()
	if err := os.WriteFile(filepath.Join(folder, "x.toml"), []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), "evallab", "run", "x.toml", "--out", "out", "--workers", "1")
	command.Dir = folder
	return command
}

func TestAServedModelPlaysTheGamesOfTheBuiltInPlayer(t *testing.T) {
	for name, model := range map[string]string{
		"othello": `{ features = "five_parameters", weights = { bp = 9, cn = 2, kn = 5 }, ranges.kn = ["-(1-20)", "40-60"] }`,
		"blokus":  `{ weights = { score = 2, d0 = 1 } }`,
	} {
		folder, config := t.TempDir(), fmt.Sprintf("game = %q\nmodel.m = %s\n", name, model)
		served := fmt.Sprintf(`player.random.kind = "random"
			player.served = { kind = "gtp", sweep.passes = [false, true], command = ["evallab", "engine", "--game", %q,
				"--model", "out/models/m.model", "--nodes", "2000", "--solve-empties", "6"] }
			match.a = { players = ["m", "served"], opponents = ["random"], nodes = 2000, solve_empties = 6, games = 4 }`, name)
		for _, config := range []string{config, config + served} {
			if output, err := runCommand(t, folder, config).CombinedOutput(); err != nil {
				t.Fatalf("%v\n%s", err, output)
			}
		}
		var games [3][]byte
		for i, player := range []string{"m", "served-passes-false", "served-passes-true"} {
			games[i], _ = exec.CommandContext(t.Context(), "evallab", "records", "--game", name, filepath.Join(folder, "out/games/a", player+".vs.random")).Output()
			if string(games[i]) != string(games[0]) || strings.Count(string(games[i]), "\n") != 4 {
				t.Errorf("%s plays\n%s, and the built-in player\n%s", player, games[i], games[0])
			}
		}
	}
}

func TestEveryCommandTakesASpatialNetwork(t *testing.T) {
	const model, position = "../eval/testdata/version-6.model", "e10,f10,g10,g9,g8 h4,h5,i5,j5"
	folder := t.TempDir()
	games := filepath.Join(folder, "games.txt")
	if err := os.WriteFile(games, []byte(position+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for want, arguments := range map[string][]string{
		`the grid +18\d +[+-]0\.\d\d`: {"explain", "--nodes", "30", position},
		`win_rate`:                    {"predict", games},
		`\n1,2,"h4,h5,i5,j5",`:        {"analyse", "--nodes", "30", games},
		`rows in .*: 1`:               {"features", "--out", filepath.Join(folder, "x.npz"), games},
		`^= [a-n]\d`:                  {"engine", "--depth", "1"},
	} {
		command := exec.CommandContext(t.Context(), "evallab", append(arguments, "--model", model)...)
		command.Stdin = strings.NewReader("genmove b\n")
		if output, err := command.CombinedOutput(); err != nil || !regexp.MustCompile(want).Match(output) {
			t.Errorf("%v: %v\n%s", arguments, err, output)
		}
	}
}

func TestThreadsAreForPUCTAlone(t *testing.T) {
	for flags, want := range map[string]string{
		"--game blokus --nodes 300": "\n\n= ", "--game blokus --depth 1": "--threads needs a model that plays by PUCT", "--game othello": "--threads needs",
	} {
		command := exec.CommandContext(t.Context(), "evallab", append([]string{"engine", "--threads", "3"}, strings.Fields(flags)...)...)
		command.Stdin = strings.NewReader("genmove b\ngenmove w\n")
		if output, err := command.CombinedOutput(); !strings.Contains(string(output), want) || (err == nil) != strings.Contains(flags, "nodes") {
			t.Errorf("%s: %v\n%s", flags, err, output)
		}
	}
}

func TestTheServedBlokusPlayerHasItsOwnSearch(t *testing.T) {
	folder := t.TempDir()
	output, err := runCommand(t, folder, `game = "blokus"
		model.m.embedded = "strong"
		player.random.kind = "random"
		player.served = { kind = "gtp", command = ["evallab", "engine", "--game", "blokus", "--nodes", "200"] }
		match.a = { players = ["m", "served"], opponents = ["random"], nodes = 200, games = 2 }`).CombinedOutput()
	if err != nil || !strings.Contains(string(output), "100.00%") {
		t.Fatalf("%v\n%s", err, output)
	}
	own, _ := exec.CommandContext(t.Context(), "evallab", "records", "--game", "blokus", filepath.Join(folder, "out/games/a/m.vs.random")).Output()
	served, _ := exec.CommandContext(t.Context(), "evallab", "records", "--game", "blokus", filepath.Join(folder, "out/games/a/served.vs.random")).Output()
	if string(own) != string(served) || strings.Count(string(own), "\n") != 2 {
		t.Errorf("the engine plays\n%s, and the built-in player\n%s", served, own)
	}
}

func TestNoEngineOutlivesARunThatIsInterruptedOrKilled(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux ends them after a kill")
	}
	for _, signal := range []os.Signal{os.Interrupt, os.Kill} {
		folder, processes := t.TempDir(), t.TempDir()
		command, _ := json.Marshal(mockengine.Command("othello", "hang", processes))
		run := runCommand(t, folder, fmt.Sprintf(`game = "othello"
			player = { random.kind = "random", engine = { kind = "gtp", command = %s } }
			match.m.players = ["random", "engine"]`, command))
		if err := run.Start(); err != nil {
			t.Fatal(err)
		}
		// The engine starts a helper of its own.
		for started, deadline := []os.DirEntry{}, time.Now().Add(time.Minute); len(started) < 2 && time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
			started, _ = os.ReadDir(processes)
		}
		if err := run.Process.Signal(signal); err != nil || run.Wait() == nil {
			t.Fatalf("the run did not end by %v (%v)", signal, err)
		}
		units, _ := filepath.Glob(filepath.Join(folder, "out/units/*"))
		if started, running := mockengine.Survivors(processes); started != 2 || running != nil || units != nil {
			t.Errorf("after %v, %v of %d processes still run, and the units are %v", signal, running, started, units)
		}
	}
}
