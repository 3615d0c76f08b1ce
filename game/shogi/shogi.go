// Package shogi is shogi on the full board: its rules, notations, record formats
// and features. docs/shogi.md states the rules where programs differ.
package shogi

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/board"
)

// Game is shogi. The first player is Black (sente), who in a handicap game moves second.
type Game struct{}

// Name implements [game.Game].
func (Game) Name() string { return "shogi" }

// Start implements [game.Game].
func (Game) Start() game.Position {
	p, _ := setUp(board.Initial(), 0) // which is legal
	return p
}

// Afresh implements [game.USIGame].
func (Game) Afresh(p game.Position) game.Position {
	return &position{board.NewGame(*boardOf(p)), p.Ply()}
}

// position is a [game.Tactical], [game.Roller], [game.Counter], [game.Symmetric] and [game.Drawable].
type position struct {
	rules board.Game
	// firstPly is the number of moves that were played before it was set up.
	firstPly int
}

func setUp(l board.Layout, ply int) (*position, error) {
	b, err := board.NewBoard(l)
	if err != nil {
		return nil, err
	}
	return &position{board.NewGame(b), ply}, nil
}

func boardOf(p game.Position) *board.Board { return &p.(*position).rules.Board }

func (p *position) Mover() game.Side                          { return p.rules.Mover }
func (p *position) Ply() int                                  { return p.firstPly + p.rules.Plies() }
func (p *position) AppendMoves(moves []game.Move) []game.Move { return p.rules.AppendMoves(moves) }
func (p *position) Legal(m game.Move) bool                    { return p.rules.Fault(board.Move(m)) == "" }
func (p *position) Play(m game.Move)                          { p.rules.Play(board.Move(m)) }
func (p *position) Undo()                                     { p.rules.Undo() }
func (p *position) Outcome() (game.Outcome, bool)             { return p.rules.Outcome() }
func (p *position) Hash() uint64                              { return p.rules.Hash() }
func (p *position) SymmetricHash() uint64                     { return p.rules.SymmetricHash() }
func (p *position) Clone() game.Position                      { return &position{p.rules.Clone(), p.firstPly} }
func (p *position) Perft(depth int) uint64                    { return p.rules.Perft(depth) }

func (p *position) Rollouts(seed uint64, first, n int) game.Tally {
	return p.rules.Rollouts(seed, first, n)
}

const declaration = game.Move(board.Declaration)

func (p *position) InCheck() bool                    { return p.rules.InCheck() }
func (p *position) Checks(m game.Move) bool          { return m != declaration && p.rules.Checks(board.Move(m)) }
func (p *position) Repetition() (game.Outcome, bool) { return p.rules.Repetition() }
func (p *position) SkipTurn()                        { p.rules.SkipTurn() }

func (p *position) AppendGains(moves []game.Move) []game.Move {
	if p.Legal(declaration) {
		moves = append(moves, declaration)
	}
	return p.rules.AppendGains(moves)
}

func (p *position) Gain(m game.Move) int {
	if m == declaration {
		return board.DeclarationGain
	}
	return p.rules.Gain(board.Move(m))
}

func (p *position) Exchange(m game.Move) int {
	if m == declaration {
		return board.DeclarationGain
	}
	return p.rules.Exchange(board.Move(m))
}
