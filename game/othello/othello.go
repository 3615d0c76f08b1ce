// Package othello implements Othello: its rules, notation and record formats,
// vector rollouts, an endgame solver, and pattern and classic features.
//
// Black moves first. A side passes only when it has no move, and the game is over
// when that holds for both. More discs win, and empty squares go to the winner.
package othello

import (
	"math/bits"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/simd"
)

// Game is Othello. It is a [game.Game], [game.RecordReader], [game.RecordWriter],
// [game.SolverProvider], [game.GTPGame], eval.FeatureProvider and
// eval.DefaultProvider. Its positions are [game.Roller]s, [game.Endgame]s,
// [game.Symmetric] and [game.Drawable], and also draw themselves as a fmt.Stringer.
type Game struct{}

// Name returns "othello".
func (Game) Name() string { return "othello" }

// Start returns the four discs in the centre, with Black to move.
func (Game) Start() game.Position { return newPosition(board.Start(), game.First) }

// GTPDialect returns that of GRhino.
func (Game) GTPDialect() game.GTPDialect {
	return game.GTPDialect{Names: []string{"Othello", "Reversi"}, BoardSize: board.Size, Greeting: "boardsize 8"}
}

// position is a board whose moves are the numbers of its squares.
type position struct {
	board   board.Board
	mover   game.Side
	ply     int
	history []board.Board
}

// newPosition takes a board to have been reached without a pass.
func newPosition(b board.Board, mover game.Side) *position {
	return &position{board: b, mover: mover, ply: discsPlayed(b)}
}

const startDiscs = 4

func discsPlayed(b board.Board) int { return max(0, bits.OnesCount64(b.Own|b.Other)-startDiscs) }

func boardOf(p game.Position) board.Board { return p.(*position).board }

func (p *position) Mover() game.Side { return p.mover }

func (p *position) Ply() int { return p.ply }

func (p *position) Hash() uint64 { return p.board.Hash() + uint64(p.mover) }

func (p *position) SymmetricHash() uint64 { return p.board.SymmetricHash() + uint64(p.mover) }

func (p *position) Clone() game.Position {
	return &position{board: p.board, mover: p.mover, ply: p.ply}
}

func (p *position) AppendMoves(moves []game.Move) []game.Move {
	squares := p.board.Moves()
	if squares == 0 && p.board.Passed().Moves() != 0 {
		return append(moves, game.Pass)
	}
	for ; squares != 0; squares &= squares - 1 {
		moves = append(moves, game.Move(bits.TrailingZeros64(squares)))
	}
	return moves
}

func (p *position) Legal(m game.Move) bool {
	if m == game.Pass {
		return p.board.Moves() == 0 && p.board.Passed().Moves() != 0
	}
	return m < board.Squares && p.board.Empty()>>m&1 != 0 && p.board.Flips(int(m)) != 0
}

func (p *position) Play(m game.Move) {
	p.history, p.mover, p.ply = append(p.history, p.board), p.mover.Other(), p.ply+1
	if m == game.Pass {
		p.board = p.board.Passed()
	} else {
		p.board = p.board.Play(int(m))
	}
}

func (p *position) Undo() {
	last := len(p.history) - 1
	p.board, p.history, p.mover, p.ply = p.history[last], p.history[:last], p.mover.Other(), p.ply-1
}

func (p *position) Outcome() (game.Outcome, bool) {
	if p.board.Moves() != 0 || p.board.Passed().Moves() != 0 {
		return game.Outcome{}, false
	}
	return game.ByStones(p.board.Score()), true
}

func (p *position) Empties() int { return bits.OnesCount64(p.board.Empty()) }

func (p *position) StoneLead() int { return p.board.Lead() }

func (p *position) Rollouts(seed uint64, first, n int) game.Tally {
	return simd.Rollouts(p.board, seed, first, n)
}
