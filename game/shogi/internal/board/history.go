package board

import (
	"slices"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
)

// MoveLimit is the number of plies after which a game is drawn, unless the last one
// mates. They count from where the game was set up.
const MoveLimit = 512

const occurrencesToEnd = 4

// nullMove is the pass of null move pruning.
const nullMove = Move(game.Pass)

// Game is a board with its history, which the rules that end a game need.
type Game struct {
	Board
	// past starts with the position that was set up, and ends with this one.
	past []state
	// seen counts the past by some bits of the hash, which mostly spares a look back.
	seen [1024]uint8
}

type state struct {
	hash     uint64
	checkers Set
	move     Move
	taken    Piece
	// occurrence counts this position's, from 1, and first is where in the past it began.
	occurrence uint8
	first      uint16
}

// NewGame starts a game on a board.
func NewGame(b Board) Game {
	g := Game{Board: b}
	g.remember(0, 0)
	return g
}

// Clone returns an independent copy.
func (g *Game) Clone() Game {
	clone := *g
	clone.past = slices.Clone(g.past)
	return clone
}

// CopyFrom is Clone into a game whose room it reuses.
func (g *Game) CopyFrom(other *Game) {
	g.Board, g.seen, g.past = other.Board, other.seen, append(g.past[:0], other.past...)
}

// Plies returns the number of moves since the game was set up.
func (g *Game) Plies() int { return len(g.past) - 1 }

func (g *Game) now() *state { return &g.past[len(g.past)-1] }

func (g *Game) slot() *uint8 { return &g.seen[g.hash%uint64(len(g.seen))] }

func (g *Game) remember(m Move, taken Piece) {
	now := state{g.hash, g.checkers, m, taken, 1, uint16(len(g.past))}
	if *g.slot() > 0 && m != nullMove && m != Declaration {
		for i := len(g.past) - 2; i >= 0 && g.past[i+1].move != nullMove && g.past[i].move != nullMove; i -= 2 {
			if g.past[i].hash == g.hash {
				now.occurrence, now.first = g.past[i].occurrence+1, g.past[i].first
				break
			}
		}
	}
	*g.slot()++
	g.past = append(g.past, now)
}

// Play makes a legal move.
func (g *Game) Play(m Move) {
	if m >= Declaration {
		g.handOver()
		g.remember(m, 0)
		return
	}
	g.remember(m, g.play(m))
}

// PlayWithoutCheck is a quicker Play, for a step or drop that is known to give no check.
func (g *Game) PlayWithoutCheck(m Move) {
	taken := g.move(m)
	g.checkers = Set{}
	g.remember(m, taken)
}

// SkipTurn hands over the turn of a side that is not in check.
func (g *Game) SkipTurn() { g.Play(nullMove) }

// Undo takes back a move.
func (g *Game) Undo() {
	*g.slot()--
	if now := g.now(); now.move >= Declaration {
		g.handOver()
	} else {
		g.undo(now.move, now.taken)
	}
	g.past = g.past[:len(g.past)-1]
	g.checkers = g.now().checkers
}

// stopped says which rule ends the game whether or not the mover has a move.
func (g *Game) stopped() Fault {
	switch now := g.now(); {
	case now.move == Declaration:
		return GameOver
	case now.occurrence >= occurrencesToEnd:
		return OverByRepeats
	case g.Plies() >= MoveLimit:
		return OverByItsLimit
	default:
		return ""
	}
}

// Fault checks any value as a move.
func (g *Game) Fault(m Move) Fault {
	switch stopped := g.stopped(); {
	case stopped != "":
		return stopped
	case m != Declaration:
		return g.fault(m)
	case !g.CanDeclare():
		return CannotDeclare
	default:
		return ""
	}
}

// AppendMoves appends the legal moves, with any declaration first.
func (g *Game) AppendMoves(moves []game.Move) []game.Move {
	if g.stopped() != "" {
		return moves
	}
	if g.CanDeclare() {
		moves = append(moves, game.Move(Declaration))
	}
	var f moveSets
	g.generate(&f)
	return f.appendTo(moves)
}

// Outcome returns how the game ended for the mover, if it has. The stone difference is
// in the points that decide an impasse.
func (g *Game) Outcome() (outcome game.Outcome, over bool) {
	switch stopped := g.stopped(); {
	case stopped == OverByRepeats:
		outcome, _ = g.Repetition()
	case stopped == GameOver || !g.canMove() && !g.CanDeclare():
	case stopped == OverByItsLimit:
		outcome.Result = 0.5
	default:
		return outcome, false
	}
	outcome.StoneDiff = g.points(g.Mover, everywhere) - g.points(g.Mover.Other(), everywhere)
	return outcome, true
}

// Repetition reports whether the position has occurred before. That is a draw, unless
// one side has given check with every move since the first time, and so loses.
func (g *Game) Repetition() (outcome game.Outcome, repeated bool) {
	if g.now().occurrence == 1 {
		return outcome, false
	}
	alwaysInCheck := func(last int) bool {
		for i := last; i > int(g.now().first); i -= 2 {
			if !g.past[i].checkers.Any() {
				return false
			}
		}
		return true
	}
	switch {
	case alwaysInCheck(g.Plies()):
		return game.Outcome{Result: 1}, true
	case alwaysInCheck(g.Plies() - 1):
		return game.Outcome{Result: 0}, true
	default:
		return game.Outcome{Result: 0.5}, true
	}
}

// points counts a side's hand and its pieces in some squares: five for a rook or
// bishop, nothing for the king, and one for any other.
func (b *Board) points(side game.Side, within Set) int {
	pieces, hand := b.Owned(side).Without(b.kinds[King]).And(within), &b.Hands[side&1]
	major := pieces.And(b.families[rooks].Or(b.families[bishops]))
	points := pieces.Count() + 4*(major.Count()+int(hand[Rook]+hand[Bishop]))
	for _, count := range hand {
		points += int(count)
	}
	return points
}

// CanDeclare is the 27-point rule of the Computer Shogi Association.
func (b *Board) CanDeclare() bool {
	const piecesWithKing, firstPlayersPoints = 11, 28
	camp := farRanks[b.Mover&1][2]
	return camp.Has(b.King(b.Mover)) && !b.InCheck() && b.Owned(b.Mover).And(camp).Count() >= piecesWithKing &&
		b.points(b.Mover, camp) >= firstPlayersPoints-int(b.Mover)
}

// Rollouts implements [game.Roller].
func (g *Game) Rollouts(seed uint64, first, n int) (tally game.Tally) {
	var f moveSets
	copied := Game{past: append(make([]state, 0, MoveLimit+1), g.past...)}
	for number := first; number < first+n; number++ {
		copied.Board, copied.seen, copied.past = g.Board, g.seen, copied.past[:len(g.past)]
		for random := stream.ForRollout(seed, number); copied.stopped() == ""; {
			if copied.CanDeclare() {
				copied.Play(Declaration)
			} else if copied.generate(&f); f.n > 0 {
				copied.Play(f.pick(random.Below(f.count())))
			} else {
				break
			}
		}
		outcome, _ := copied.Outcome()
		if copied.Mover != g.Mover {
			outcome = outcome.Other()
		}
		tally.Add(outcome)
	}
	return tally
}
