// Package incremental is the contract between package pvs and a game: a position that keeps a
// model's evaluation up to date as moves are played, in integers.
//
// One call handles all the children of a node, so the loops over leaves are the game's own and
// call no interface. A game needs no code for it: [Plain] works through the usual contracts.
package incremental

import (
	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
)

// Node is what a search needs to know of a position before it goes there.
type Node struct {
	Hash uint64
	// Move leads to it from its parent.
	Move game.Move
	// Value is the evaluation for its mover, or how the game ended.
	Value Score
	// Replies counts its legal moves, but for a forced pass. It is 1 where that is costly to know.
	Replies uint16
	// Empties is the most moves that are left, passes aside, or [Unbounded].
	Empties uint8
	Over    bool
}

// Unbounded is the empties of a position that is no [Solver].
const Unbounded = 255

// Position is the end of a line that a search follows. It belongs to one goroutine at a time.
type Position interface {
	// Reset starts a line at p, and forgets what it learned about the order of moves.
	Reset(p game.Position) Node
	// Play makes a legal move, and Undo takes it back.
	Play(m game.Move)
	Undo()
	// Child evaluates the position after m, which may be any value.
	Child(m game.Move) (child Node, legal bool)
	// AppendChildren evaluates the position after each legal move, in the order of AppendMoves.
	AppendChildren(children []Node) []Node
	// BestChild is a fail-soft search of one ply, in a position that has replies. It also says
	// how many children it evaluated.
	BestChild(beta Score) (best Score, nodes int)
}

// Solver is a [Position] with exact search for the last few moves.
type Solver interface {
	// Solve returns the value under perfect play, or a bound on it outside (alpha, beta). It counts
	// its work in nodes that take about as long as an evaluation.
	Solve(alpha, beta Score) (value Score, nodes int)
	// Clear makes later answers and node counts independent of earlier calls.
	Clear()
}

// Compiler is an [eval.FeatureSet] with a [Position] of its own.
type Compiler interface {
	// CompileIncremental returns a maker of positions that share one copy of the model's weights,
	// or nil for a model that it cannot evaluate. Their values are the model's, up to rounding.
	CompileIncremental(m *eval.Model) func() Position
}

// Positions returns a maker of the fastest positions for a model, for any number of goroutines.
func Positions(m *eval.Model) func() Position {
	if compiler, ok := m.Features.(Compiler); ok {
		if positions := compiler.CompileIncremental(m); positions != nil {
			return positions
		}
	}
	evaluators, header := m.Evaluators(), *m
	header.Weights = nil
	return func() Position { return Plain(&header, evaluators()) }
}
