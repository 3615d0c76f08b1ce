// Package game is the contract between two-player board games and the methods
// that learn and play them.
//
// A game implements [Game] and [Position]. Abilities that not every game has,
// such as a rollout kernel or a record format, are small interfaces of their
// own. Package gametest checks an implementation against the rules stated here.
//
// Every value is from the view of the side to move, and a draw is half a win.
package game

import (
	"context"
	"math"
	"math/rand/v2"
)

// StartLine is the position line that names the initial position in any game.
const StartLine = "startpos"

// Side is one of the two players.
type Side uint8

// The sides, in the order in which they move from the initial position.
const (
	First Side = iota
	Second
)

// Other returns the opponent of s.
func (s Side) Other() Side { return s ^ 1 }

// Move is a move in its game's own encoding, which may change between
// releases. Store moves as text.
type Move uint32

// Pass is the move that only hands over the turn, in games that have one.
const Pass Move = math.MaxUint32

// Game is a set of rules with its notation. It is safe for concurrent use.
type Game interface {
	// Name identifies the game in configs, commands and model files.
	Name() string
	// Start returns a new initial position.
	Start() Position
	// ParseLine reads a position line and checks that its moves are legal.
	ParseLine(line string) (Record, error)
	// FormatLine writes a record as a position line that ParseLine reads back.
	FormatLine(r Record) string
}

// Versioned is a [Game] from outside evallab that says when its rules or features change,
// so that stored work on it outlives a rebuild of the program.
type Versioned interface {
	// Version must differ after any change to the rules, notation, hashes, features or policy.
	Version() string
}

// Position is the changing state of one game. The sides strictly alternate: a
// side that cannot move plays [Pass]. A position belongs to one goroutine at a
// time, but any number may Clone one that nobody is changing.
type Position interface {
	// Mover returns the side to move.
	Mover() Side
	// Ply returns the number of moves played, passes included.
	Ply() int
	// AppendMoves appends each legal move once, in an order that depends on
	// the position alone. There are none exactly when the game is over.
	AppendMoves(moves []Move) []Move
	// Legal reports whether AppendMoves lists m, which may be any value.
	Legal(m Move) bool
	// Play makes a legal move.
	Play(m Move)
	// Undo takes back the last move played on this value.
	Undo()
	// Outcome returns how the game ended for the mover, if it is over.
	Outcome() (outcome Outcome, over bool)
	// Hash is equal for equal positions, the mover included, in every process.
	Hash() uint64
	// Clone returns an independent copy, which need not be able to Undo
	// moves made before it was taken.
	Clone() Position
	// ParseMove reads a move and says why if it is not legal here.
	ParseMove(text string) (Move, error)
	// FormatMove writes a legal move.
	FormatMove(m Move) string
}

// MustPass reports whether [Pass] is the only legal move.
func MustPass(p Position) bool { return p.Legal(Pass) && len(p.AppendMoves(nil)) == 1 }

// Roller is a [Position] with a rollout kernel of its own. Package mc plays
// rollouts for the others through the plain contract.
type Roller interface {
	// Rollouts plays the games numbered first to first+n-1 to their end, each
	// move uniform among the legal ones, except that a win which the rules let a
	// side claim is claimed. A game depends only on the position, the seed and its
	// number, so a batch can be split in any way. The position is left as it was.
	Rollouts(seed uint64, first, n int) Tally
}

// Symmetric is a [Position] on a board that can be turned or mirrored without
// changing the game.
type Symmetric interface {
	// SymmetricHash is like Hash, and also equal for such images of a position.
	SymmetricHash() uint64
}

// Player chooses moves. It belongs to one goroutine at a time.
type Player interface {
	// Choose returns a legal move in a position that is not over, and leaves
	// the position as it was. All of its randomness comes from random.
	Choose(ctx context.Context, p Position, random *rand.Rand) (Move, error)
}
