package gametest

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/game"
)

func checkPolicy(set eval.FeatureSet, p game.Position) (err error) {
	describer, ok := set.(policy.Describer)
	before, moves := look(p), p.AppendMoves(nil)
	if !ok || len(moves) < 2 {
		return nil
	}
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the policy's Describe panics: %v", cause)
		}
	}()
	var d, again policy.Description
	describer.Describe(&d, p, moves)
	if !look(p).equal(before) || !slices.Equal(moves, before.moves) {
		return errors.New("the policy's Describe changes the position or the moves")
	}
	describer.Describe(&again, p, moves)
	outputs, patterns := describer.PolicySize()
	switch {
	case min(outputs, patterns) < 1 || max(outputs, patterns) > 1<<16:
		return fmt.Errorf("the policy's %d outputs and %d patterns must each be from 1 to 65,536", outputs, patterns)
	case len(d.Moves) != len(moves):
		return fmt.Errorf("there are %d footprints for %d moves", len(d.Moves), len(moves))
	case !reflect.DeepEqual(d, again):
		return errors.New("the policy's description varies between calls")
	}
	var listed [policy.Slots / policy.Roles]bool
	for _, place := range d.Places {
		if int(place.ID) >= len(listed) || listed[place.ID] {
			return fmt.Errorf("the ID of the place %+v must be unique and below %d", place, len(listed))
		} else if int(place.Output) >= outputs || int(slices.Max(place.Patterns[:])) >= patterns {
			return fmt.Errorf("the place %+v is outside the %d outputs and %d patterns", place, outputs, patterns)
		}
		listed[place.ID] = true
	}
	for i, f := range d.Moves {
		if f.Own >= policy.Slots || slices.ContainsFunc(f.Offsets, func(offset uint16) bool { return f.Base+offset >= policy.Slots }) {
			return fmt.Errorf("the footprint %+v of %s is outside the %d slots", f, p.FormatMove(moves[i]), policy.Slots)
		}
	}
	return nil
}
