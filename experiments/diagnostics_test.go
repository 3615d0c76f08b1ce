package experiments

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/fit/dataset"
)

// storedSelfPlay reads the games of a run's self-play from its units.
func (r results) storedSelfPlay(t *testing.T) (games map[string]dataset.Game) {
	t.Helper()
	games = map[string]dataset.Game{}
	for path, content := range r {
		if !strings.HasPrefix(path, "units/lessons") {
			continue
		}
		var unit struct {
			Output []struct {
				Line string
				dataset.Labels
			}
		}
		_, body, _ := strings.Cut(content, "\n")
		if err := json.Unmarshal([]byte(body), &unit); err != nil {
			t.Fatal(err)
		}
		for _, stored := range unit.Output {
			g, err := dataset.Parse(othello.Game{}, stored.Line)
			if g.Labels = stored.Labels; err != nil {
				t.Fatal(err)
			}
			games[g.Line] = g
		}
	}
	return games
}

func TestDiagnosticsFollowFromTheModelAndTheStoredGames(t *testing.T) {
	path, common := writeConfig(t, smallLadder), []string{"model.m.gate_games=0", "model.m.random_plies=1"}
	one := runConfig(t, path, Options{}, append(common, "model.m.generations=1")...)
	two := runConfig(t, path, Options{}, append(common, "model.m.generations=2")...)
	trained, heldOut := one.storedSelfPlay(t), two.storedSelfPlay(t)
	wins, openings := map[float64]float64{}, map[uint64]bool{}
	for line, g := range trained {
		delete(heldOut, line)
		outcome, _ := game.OutcomeFor(g.Record.End(), game.First)
		wins[outcome.Result]++
		openings[g.Record.Positions()[3].(game.Symmetric).SymmetricHash()] = true
	}
	if len(trained) != 12 || len(heldOut) != 12 {
		t.Fatalf("there are %d and %d games", len(trained), len(heldOut))
	}

	m, rows := one.othelloModel(t, "m"), two.rows(t, "diagnostics")
	evaluator := m.Evaluator()
	for column, games := range map[string]map[string]dataset.Game{"trained_error": trained, "held_out_error": heldOut} {
		var squares, n float64
		for _, g := range games {
			for i, p := range g.Positions() {
				if label := g.WinRates.At(i); !math.IsNaN(label) {
					residual := m.WinRate(p, evaluator.Evaluate(p)) - label
					squares, n = squares+residual*residual, n+1
				}
			}
		}
		expectNumber(t, rows[0], column, math.Sqrt(squares/n))
	}
	expectNumber(t, rows[0], "first_player_wins", wins[1]/12)
	expectNumber(t, rows[0], "second_player_wins", wins[0]/12)
	expectNumber(t, rows[0], "distinct_openings", float64(len(openings))/12)
	expectNumber(t, rows[1], "elo_against_opponent", 0)
	if rows[0]["policy_agreement"] != "" || rows[1]["held_out_error"] != "" || rows[0]["elo_against_opponent_low"] == "" || two["plots/error_by_generation.svg"] == "" {
		t.Errorf("the rows are %v", rows)
	}
}

func TestTheFixedOpponentCanBeAnyModelAndItsGamesMayBeMissing(t *testing.T) {
	config := strings.Replace(smallLadder, "[model.m]", "[model.known]\nembedded = true\n[model.m]\nopponent = 'known'", 1) +
		"[match.x]\nplayers = ['m', 'known']\nnodes = 2\ngames = 2"
	o, plan := Options{Out: t.TempDir()}, mustLoad(t, writeConfig(t, config), "model.m.generations=1", "model.m.gate_games=0")
	if _, err := plan.Run(t.Context(), o); err != nil {
		t.Fatal(err)
	}
	whole := readResults(t, o.Out)
	if high := whole.rows(t, "diagnostics")[0]["elo_against_opponent_high"]; !strings.HasPrefix(high, "-") {
		t.Errorf("twelve games of training may be worth %s Elo against the embedded model", high)
	}

	// So it is in a run of a release that had no diagnostics.
	removed := 0
	for path, content := range whole {
		if strings.HasPrefix(path, "units/") && strings.Contains(content, `"starts"`) {
			if removed++; os.Remove(filepath.Join(o.Out, path)) != nil {
				t.Fatal("a unit cannot be removed")
			}
		}
	}
	if summary, err := plan.Report(t.Context(), o); err != nil || removed != 1 || !strings.Contains(summary.Finding, "2 of 2 models, in 1 of 1 repeat; 2 match games") {
		t.Errorf("without %d units: %s (%v)", removed, summary.Finding, err)
	}
}
