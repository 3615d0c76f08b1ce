package gametest_test

import (
	"strings"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game/gametest"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
)

// oneWay makes each of its feature sets two-sided, with an opposite that never leads back.
type oneWay struct {
	tictactoe.Game
	set int
}

type oneWaySet struct{ eval.FeatureSet }

func (oneWaySet) Opposite(int) int { return 0 }

func (g oneWay) FeatureSpecs() []eval.FeatureSpec {
	spec := g.Game.FeatureSpecs()[g.set]
	spec.SideToMove = false
	return []eval.FeatureSpec{spec}
}

func (g oneWay) NewFeatureSet(spec eval.FeatureSpec) (eval.FeatureSet, error) {
	set, err := g.Game.NewFeatureSet(spec)
	return oneWaySet{set}, err
}

func TestFaultyTwoSidedFeaturesAreFound(t *testing.T) {
	for set, want := range []string{"which is no count", "must map that back"} {
		if err := gametest.Check(oneWay{set: set}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
