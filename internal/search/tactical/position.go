package tactical

import (
	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
)

// Move is a move with what the history tables file it under. 0 is no move.
type Move uint32

// Arrivals bounds [Move.Arrival], and Victims [Move.Victim].
const (
	Arrivals = 2304
	Victims  = 16
)

// NewMove takes a code that is not 0. Each of the three can be added to by itself.
func NewMove(code uint16, arrival, victim int) Move {
	return Move(code) | Move(arrival)<<16 | Move(victim)<<28
}

// Code tells the move from the others of its position.
func (m Move) Code() uint16 { return uint16(m) }

// Arrival numbers the piece with the square that it goes to, from 1.
func (m Move) Arrival() int { return int(m >> 16 & 0xfff) }

// Victim numbers what the move gains, such as the kind that it captures. It is 0 for a quiet move.
func (m Move) Victim() int { return int(m >> 28) }

// Quiet reports whether the move gains nothing at once.
func (m Move) Quiet() bool { return m.Victim() == 0 }

// Candidate is a move with its place in the order.
type Candidate struct {
	Move Move
	Rank int32
}

// Verdict is what the rules say of a position before any move is tried.
type Verdict uint8

// The verdicts, for the mover.
const (
	Open Verdict = iota
	Drawn
	Won
	Lost
	// Better is an earlier position of the line, but with more for the mover in hand. Worse is the reverse.
	Better
	Worse
)

// Node is what a search needs to know of a position.
type Node struct {
	Hash    uint64
	InCheck bool
	Verdict Verdict
}

// Position is the end of a line that a search follows. It belongs to one goroutine at a time.
// A side with no move has lost, unless the verdict says otherwise.
type Position interface {
	// Reset starts a line at a copy of p.
	Reset(p game.Position) Node
	// Play makes a legal move, and is told whether that checks. Undo takes back that or a null move.
	Play(m Move, checks bool) Node
	SkipTurn() Node
	Undo()
	// Evaluate returns the model's value for the mover, in centipawns.
	Evaluate() Score

	// AppendGains appends captures and promotions, or in check those that answer it, ranked by the points that they win.
	AppendGains(moves []Candidate) []Candidate
	// AppendQuiets appends the other moves, with the rank 1 for most that check, and otherwise 0.
	// Both may leave out a move that another is sure to be as good as. With onlyChecks, the rank 0 is left out.
	AppendQuiets(moves []Candidate, onlyChecks bool) []Candidate
	// Find returns the move of any code, or 0 if that is not legal.
	Find(code uint16) Move
	// WinningMove returns one that ends the game, or 0. It may overlook any, and the mover is not in check.
	WinningMove() Move

	// HashAfter returns the hash that a move leads to, or 0 if that is costly to know. It only serves to prefetch.
	HashAfter(m Move) uint64
	// Checks and Gain are those of [game.Tactical].
	Checks(m Move) bool
	Gain(m Move) int
	// ExchangeReaches reports whether a move wins at least some points by static exchange evaluation.
	ExchangeReaches(m Move, threshold int) bool

	// Import takes a legal move, and Export gives it back.
	Import(m game.Move) Move
	Export(m Move) game.Move
}

// Compiler is an [eval.FeatureSet] whose game has a [Position] of its own.
type Compiler interface {
	// CompileTactical returns a maker of positions that share one copy of the model's weights.
	CompileTactical(m *eval.Model) func() Position
}

// Positions returns a maker of the fastest positions for a model, for any number of goroutines.
func Positions(m *eval.Model) func() Position {
	if compiler, ok := m.Features.(Compiler); ok {
		return compiler.CompileTactical(m)
	}
	evaluations := Evaluations(m)
	return func() Position { return Plain(evaluations()) }
}
