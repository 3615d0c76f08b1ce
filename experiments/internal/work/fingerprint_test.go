package work

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/cluster"
	"github.com/evallab/evallab/internal/program/registry"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
)

// variant is tic-tac-toe with settings that the executable does not show.
type variant struct {
	tictactoe.Game
	version string
	misere  bool
	scale   float32
	output  uint16
}

func (v variant) Version() string { return v.version }

func (v variant) Start() game.Position { return variantPosition{v.Game.Start(), v.misere} }

type variantPosition struct {
	game.Position
	misere bool
}

func (p variantPosition) Clone() game.Position { return variantPosition{p.Position.Clone(), p.misere} }

func (p variantPosition) Outcome() (game.Outcome, bool) {
	outcome, over := p.Position.Outcome()
	if p.misere {
		outcome = outcome.Other()
	}
	return outcome, over
}

func (v variant) NewFeatureSet(spec eval.FeatureSpec) (eval.FeatureSet, error) {
	return &variantFeatures{eval.NewLayout(spec, func(string) int { return 1 }), v}, nil
}

type variantFeatures struct {
	eval.Layout
	game variant
}

func (f *variantFeatures) AppendFeatures(features []eval.Feature, p game.Position) []eval.Feature {
	return append(features, eval.Feature{Value: f.game.scale * float32(p.Ply())})
}

func (*variantFeatures) PolicySize() (outputs, patterns int) { return 2, 1 }

func (f *variantFeatures) Describe(d *policy.Description, _ game.Position, moves []game.Move) {
	for i := range moves {
		d.AddMove(policy.Place{ID: uint16(i), Output: f.game.output})
	}
}

func TestAFingerprintChangesWithTheVersionRulesFeaturesAndPolicy(t *testing.T) {
	seen := map[string]string{"": "a built-in game"}
	for change, g := range map[string]game.Game{
		"nothing": variant{}, "version": variant{version: "2"}, "rules": variant{misere: true},
		"features": variant{scale: 1}, "policy": variant{output: 1}, "no version": tictactoe.Game{},
	} {
		fingerprint, err := fingerprintOf(g)
		if again, _ := fingerprintOf(g); err != nil || again != fingerprint || seen[fingerprint] != "" {
			t.Errorf("%s gives %q and then %q (%v), as does %q", change, fingerprint, again, err, seen[fingerprint])
		}
		seen[fingerprint] = change
	}
	if fingerprint, err := fingerprintOf(othello.Game{}); fingerprint != "" || err != nil {
		t.Errorf("a built-in game's units would move to %q (%v)", fingerprint, err)
	}
}

func TestATaskRefusesAGameThatItLacksOrThatDiffers(t *testing.T) {
	task := new(cluster.Task)
	task.Game, task.Units = "tictactoe", filepath.Join("units", "0123456789abcdef")
	if !slices.Contains(registry.Names(), task.Game) {
		if _, err := gameOf(task); err == nil || !strings.Contains(err.Error(), "this program has only blokus, othello, shogi") {
			t.Errorf("without the game: %v", err)
		}
		if err := registry.Register(variant{}); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := gameOf(task); err == nil || !strings.Contains(err.Error(), "another tictactoe than the run's") {
		t.Errorf("with another fingerprint: %v", err)
	}
	fingerprint, _ := fingerprintOf(variant{})
	task.Units = filepath.Join("units", fingerprint)
	if _, err := gameOf(task); err != nil {
		t.Error(err)
	}
}
