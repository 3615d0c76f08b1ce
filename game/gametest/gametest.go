// Package gametest is the conformance suite that every game must pass. It plays
// seeded random games and checks each promise of packages game and eval that the
// game makes.
package gametest

import (
	"errors"
	"fmt"
	"slices"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
)

const (
	games = 12
	// maxPlies turns a game that never ends into an error.
	maxPlies = 10_000
)

// Check returns the first way in which a game breaks the contract, or nil.
func Check(g game.Game) error {
	var records []game.Record
	for number := range games {
		record, err := playChecked(g, number)
		if err != nil {
			return fmt.Errorf("at %s: %w", g.FormatLine(record), err)
		}
		records = append(records, record)
	}
	return errors.Join(checkLines(g, records), checkRecordFiles(g, records), checkRollouts(g, records), checkFeatures(g, records), checkSolver(g, records), checkDiagrams(g, records))
}

// playChecked plays a random game. On an error it returns the moves so far.
func playChecked(g game.Game, number int) (game.Record, error) {
	record, p := game.Record{Start: g.Start()}, g.Start()
	random := stream.New(0, "conformance", number)
	var seen []view
	var strangers []game.Move // legal earlier, and perhaps not now
	for len(record.Moves) < maxPlies {
		now := look(p)
		if err := errors.Join(checkPosition(p, now, strangers), checkMoves(p, now)); err != nil {
			return record, err
		}
		if now.over {
			return record, checkUndo(p, seen)
		}
		m := now.moves[random.IntN(len(now.moves))]
		seen, strangers = append(seen, now), append(strangers, m, now.moves[random.IntN(len(now.moves))], game.Move(random.Uint32()))
		record.Moves = append(record.Moves, m)
		p.Play(m)
	}
	return record, fmt.Errorf("the game is not over after %d plies", maxPlies)
}

// view is all that the contract shows of a position.
type view struct {
	summary
	moves []game.Move
}

type summary struct {
	mover   game.Side
	ply     int
	hash    uint64
	outcome game.Outcome
	over    bool
}

func look(p game.Position) view {
	outcome, over := p.Outcome()
	return view{summary{p.Mover(), p.Ply(), p.Hash(), outcome, over}, p.AppendMoves(nil)}
}

func (v view) equal(other view) bool {
	return v.summary == other.summary && slices.Equal(v.moves, other.moves)
}

func checkPosition(p game.Position, now view, strangers []game.Move) error {
	switch {
	case now.over != (len(now.moves) == 0):
		return fmt.Errorf("by Outcome, over is %v, and there are %d moves", now.over, len(now.moves))
	case now.over && !slices.Contains([]float64{0, 0.5, 1}, now.outcome.Result):
		return fmt.Errorf("the result is %v", now.outcome.Result)
	case len(slices.Compact(slices.Sorted(slices.Values(now.moves)))) != len(now.moves):
		return errors.New("a move is listed twice")
	case !slices.Equal(p.AppendMoves([]game.Move{7}), append([]game.Move{7}, now.moves...)):
		return errors.New("AppendMoves does not append")
	case !look(p.Clone()).equal(now):
		return errors.New("a clone differs from its position")
	}
	for _, m := range slices.Concat(now.moves, strangers, []game.Move{0, game.Pass}) {
		if p.Legal(m) != slices.Contains(now.moves, m) {
			return fmt.Errorf("on move %d, Legal and AppendMoves disagree", m)
		}
	}
	return nil
}

func checkMoves(p game.Position, now view) error {
	hashes := map[uint64]bool{now.hash: true}
	for _, m := range now.moves {
		written := p.FormatMove(m)
		if read, err := p.ParseMove(written); err != nil || read != m {
			return errors.Join(fmt.Errorf("ParseMove does not read %s back", written), err)
		}
		clone := p.Clone()
		if clone.Play(m); p.Hash() != now.hash || p.Ply() != now.ply {
			return errors.New("playing on a clone changes its position")
		}
		switch {
		case clone.Mover() != now.mover.Other() || clone.Ply() != now.ply+1:
			return fmt.Errorf("%s does not hand over the turn and add a ply", written)
		case hashes[clone.Hash()]:
			return fmt.Errorf("%s gives the hash of another position", written)
		}
		hashes[clone.Hash()] = true
	}
	if _, err := p.ParseMove("no such move"); err == nil {
		return errors.New("ParseMove accepts nonsense")
	}
	return nil
}

func checkUndo(p game.Position, seen []view) error {
	for _, want := range slices.Backward(seen) {
		if p.Undo(); !look(p).equal(want) {
			return fmt.Errorf("at ply %d, Undo does not bring the position back", want.ply)
		}
	}
	return nil
}
