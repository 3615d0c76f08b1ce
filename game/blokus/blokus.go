// Package blokus implements Blokus Duo: its rules, Pentobi's notation and
// records, vector rollouts, the influence features of Osaki et al., and features of
// what still fits where.
//
// The board is 14 by 14 and the sides start on e10 and j5. A side passes only
// when nothing fits, and the game is over when that holds for both. More tiles
// win; there are no bonuses.
package blokus

import (
	"slices"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus/internal/board"
	"github.com/evallab/evallab/game/blokus/internal/simd"
	"github.com/evallab/evallab/internal/compute/stream"
)

// Game is Blokus Duo. It is a [game.Game], [game.RecordReader],
// [game.RecordWriter], [game.GTPGame] and eval.FeatureProvider. Its positions are
// [game.Roller]s, [game.Endgame]s, [game.Symmetric] and [game.Drawable], and
// also draw themselves as a fmt.Stringer.
type Game struct{}

// Name returns "blokus".
func (Game) Name() string { return "blokus" }

// Start returns the empty board.
func (Game) Start() game.Position { return newPosition() }

// GTPDialect returns that of Pentobi.
func (Game) GTPDialect() game.GTPDialect {
	return game.GTPDialect{Names: []string{sgfGame, "duo"}, BoardSize: board.Size, Greeting: "set_game " + sgfGame}
}

type state struct {
	board board.Board
	ply   int
	hash  uint64
	_     [16]byte // keeps every state's vectors aligned
}

func (s *state) mover() game.Side { return game.Side(s.ply & 1) }

// position keeps every state that it passed through, which makes Undo free.
type position struct{ states []state }

func newPosition() *position { return &position{states: []state{{board: board.New()}}} }

func (p *position) now() *state { return &p.states[len(p.states)-1] }

func (p *position) Mover() game.Side { return p.now().mover() }

func (p *position) Ply() int { return p.now().ply }

func (p *position) Hash() uint64 { return p.now().hash }

// SymmetricHash knows one mirror, the diagonal through both starts.
func (p *position) SymmetricHash() uint64 {
	const far = board.Size + 1
	var plain, mirrored uint64
	for side := range p.now().board {
		for c := range p.now().board[side].Tiles.Each() {
			plain += stream.Mix(uint64(c)<<1 | uint64(side))
			mirrored += stream.Mix(uint64(board.CellAt(far-c.Row(), far-c.Column()))<<1 | uint64(side))
		}
	}
	return min(plain, mirrored) + uint64(p.Mover())
}

func (p *position) Clone() game.Position { return &position{states: []state{*p.now()}} }

func (p *position) AppendMoves(moves []game.Move) []game.Move {
	s, before := p.now(), len(moves)
	moves = s.board.AppendMoves(s.mover(), moves)
	if len(moves) == before && s.board.CanPlace(s.mover().Other()) {
		moves = append(moves, game.Pass)
	}
	return moves
}

func (p *position) Legal(m game.Move) bool {
	s := p.now()
	if m == game.Pass {
		return !s.board.CanPlace(s.mover()) && s.board.CanPlace(s.mover().Other())
	}
	return m < board.MoveLimit && s.board[s.mover()].Allows(board.Move(m)) && board.Move(m).OnBoard()
}

func (p *position) Play(m game.Move) {
	n := len(p.states)
	p.states = slices.Grow(p.states, 1)[:n+1]
	p.states[n].follow(&p.states[n-1], m)
}

// follow makes s the state after a move from another, which may be s itself.
func (s *state) follow(from *state, m game.Move) {
	const turnKey = 0x6a09e667f3bcc908
	mover := from.mover()
	s.hash, s.ply = from.hash^turnKey, from.ply+1
	if m == game.Pass {
		s.board = from.board
		return
	}
	// A side's pieces never share an edge, so equal boards come from equal sets of moves.
	s.hash ^= stream.Mix(uint64(m)<<1 | uint64(mover))
	simd.Place(&s.board, &from.board, mover, board.Move(m))
}

func (p *position) Undo() { p.states = p.states[:len(p.states)-1] }

func (p *position) Outcome() (game.Outcome, bool) {
	s := p.now()
	if s.board.CanPlace(game.First) || s.board.CanPlace(game.Second) {
		return game.Outcome{}, false
	}
	return game.ByStones(s.board.Lead(s.mover())), true
}

// Empties counts the legal placements of both sides.
func (p *position) Empties() int {
	b := &p.now().board
	return len(b.AppendMoves(game.Second, b.AppendMoves(game.First, nil)))
}

func (p *position) StoneLead() int { return p.now().board.Lead(p.Mover()) }

func (p *position) Rollouts(seed uint64, first, n int) game.Tally {
	s := p.now()
	return simd.Rollouts(&s.board, s.mover(), seed, first, n)
}
