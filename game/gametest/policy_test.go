package gametest_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/gametest"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
)

// described is tic-tac-toe with an output for each cell, and then a change to each description.
type described struct {
	tictactoe.Game
	outputs, patterns int
	change            func(call)
}

type call struct {
	*policy.Description
	position game.Position
	moves    []game.Move
}

type describedSet struct {
	eval.FeatureSet
	described
}

func (g described) NewFeatureSet(spec eval.FeatureSpec) (eval.FeatureSet, error) {
	set, err := g.Game.NewFeatureSet(spec)
	return describedSet{set, g}, err
}

func (s describedSet) PolicySize() (outputs, patterns int) { return s.outputs, s.patterns }

func (s describedSet) Describe(d *policy.Description, p game.Position, moves []game.Move) {
	for i, m := range moves {
		d.AddMove(policy.Place{ID: uint16(i), Output: uint16(m)})
	}
	s.change(call{d, p, moves})
}

func TestSoundPoliciesPass(t *testing.T) {
	for name, change := range map[string]func(call){
		"an output for each move": func(call) {},
		"the last ID":             func(c call) { c.Places[0].ID, c.Moves[0].Own = 681, policy.Roles*681 },
		"the last slot, unlisted": func(c call) { c.Moves[0].Offsets = []uint16{policy.Slots - 1} },
		"a negative offset":       func(c call) { c.Moves[0] = policy.Footprint{Own: 2000, Base: 3, Offsets: []uint16{1<<16 - 3}} },
	} {
		if err := gametest.Check(described{outputs: 9, patterns: 1, change: change}); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestFaultyPoliciesAreFound(t *testing.T) {
	calls := uint16(0)
	for name, fault := range map[string]struct {
		change func(call)
		want   string
	}{
		"a footprint too few":  {func(c call) { c.Moves = c.Moves[1:] }, "8 footprints for 9 moves"},
		"a footprint too many": {func(c call) { c.Moves = append(c.Moves, c.Moves[0]) }, "10 footprints for 9 moves"},
		"a large ID":           {func(c call) { c.Places[0].ID = 682 }, "below 682"},
		"an ID twice":          {func(c call) { c.Places[0].ID = 1 }, "must be unique"},
		"a large output":       {func(c call) { c.Places[0].Output = 9 }, "outside the 9 outputs"},
		"a large pattern":      {func(c call) { c.Places[0].Patterns[3] = 2 }, "and 2 patterns"},
		"a large own slot":     {func(c call) { c.Moves[0].Own = policy.Slots }, "outside the 2048 slots"},
		"a large sum":          {func(c call) { c.Moves[0].Base, c.Moves[0].Offsets = 2000, []uint16{48} }, "outside the 2048 slots"},
		"a sum below 0":        {func(c call) { c.Moves[0].Offsets = []uint16{1<<16 - 1} }, "outside the 2048 slots"},
		"a panic":              {func(c call) { _ = c.moves[9] }, "panics: runtime error: index out of range"},
		"a move left played":   {func(c call) { c.position.Play(c.moves[0]) }, "changes the position"},
		"moves reordered":      {func(c call) { slices.Reverse(c.moves) }, "or the moves"},
		"chance": {func(c call) {
			calls++
			for i := range c.Places {
				c.Places[i].Patterns[0] = calls % 2
			}
		}, "varies between calls"},
	} {
		if err := gametest.Check(described{outputs: 9, patterns: 2, change: fault.change}); err == nil || !strings.Contains(err.Error(), fault.want) {
			t.Errorf("%s: want %q, got %v", name, fault.want, err)
		}
	}
	for _, size := range [][2]int{{0, 1}, {9, 0}, {1<<16 + 1, 1}, {9, 1<<16 + 1}} {
		if err := gametest.Check(described{outputs: size[0], patterns: size[1], change: func(call) {}}); err == nil || !strings.Contains(err.Error(), "from 1 to 65,536") {
			t.Errorf("the size %v: got %v", size, err)
		}
	}
}
