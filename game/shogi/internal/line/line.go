// Package line is shogi as the search in package tactical follows it.
package line

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/board"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/tactical"
)

// Line is all of a [tactical.Position] but Reset and Evaluate.
type Line struct {
	rules *board.Game
	// steps has the root first, and ply is where the line ends.
	steps [maxPlies]step
	ply   int

	gains  []game.Move
	quiets []board.Quiets
}

const maxPlies = search.MaxDepth + 2

// step is a position of the line, with how it came about.
type step struct {
	// boardHash leaves out the hands, and handsHash is the rest.
	boardHash, handsHash uint64
	// hand is the mover's, with a byte for each kind.
	hand uint64
	// sinceNull counts the plies since the root or a null move.
	sinceNull int

	// move is 0 for one that changes no piece. held is how many of the dropped or taken kind its mover had besides.
	move         board.Move
	piece, taken board.Piece
	held         uint8
	accumulated  bool
}

// Start starts the line at a game, which it then changes.
func (l *Line) Start(rules *board.Game) tactical.Node {
	l.rules, l.ply = rules, 0
	l.steps[0] = step{boardHash: rules.Hash(), hand: l.hand()}
	return tactical.Node{Hash: rules.Hash(), InCheck: rules.InCheck()}
}

func (l *Line) hand() uint64 { return binary.LittleEndian.Uint64(l.rules.Hands[l.rules.Mover&1][:]) }

// Play implements [tactical.Position].
func (l *Line) Play(m tactical.Move, checks bool) tactical.Node {
	g, move := l.rules, board.Move(m.Code())
	if move == board.Declaration {
		l.SkipTurn()
		return tactical.Node{Hash: g.Hash(), Verdict: tactical.Lost}
	}
	last, now, hand := &l.steps[l.ply], &l.steps[l.ply+1], &g.Hands[g.Mover&1]
	now.move, now.handsHash, now.sinceNull, now.accumulated = move, last.handsHash, last.sinceNull+1, false
	if move.IsDrop() {
		now.piece, now.taken, now.held = move.Dropped().Of(g.Mover), 0, hand[move.Dropped()&7]-1
		now.handsHash -= board.HandKey(now.piece)
	} else if now.piece, now.taken = g.Cells[move.From()], g.Cells[move.To()]; now.taken != 0 {
		kind := now.taken.Kind().Plain()
		now.held = hand[kind&7]
		now.handsHash += board.HandKey(kind.Of(g.Mover))
	}
	if l.ply++; checks {
		g.Play(move)
	} else {
		g.PlayWithoutCheck(move)
	}
	now.boardHash, now.hand = g.Hash()-now.handsHash, l.hand()
	return tactical.Node{Hash: g.Hash(), InCheck: checks, Verdict: l.verdict(now)}
}

// SkipTurn implements [tactical.Position].
func (l *Line) SkipTurn() tactical.Node {
	l.rules.SkipTurn()
	handsHash := l.steps[l.ply].handsHash
	l.ply++
	l.steps[l.ply] = step{boardHash: l.rules.Hash() - handsHash, handsHash: handsHash, hand: l.hand()}
	return tactical.Node{Hash: l.rules.Hash(), Verdict: l.verdict(&l.steps[l.ply])}
}

// Undo implements [tactical.Position].
func (l *Line) Undo() {
	l.rules.Undo()
	l.ply--
}

// verdict counts the first repetition as the end of the game.
func (l *Line) verdict(now *step) tactical.Verdict {
	if outcome, repeated := l.rules.Repetition(); repeated {
		return tactical.VerdictOf(outcome)
	} else if l.rules.Plies() >= board.MoveLimit {
		outcome, _ = l.rules.Outcome()
		return tactical.VerdictOf(outcome)
	}
	const longestCycle = 16
	for back := 4; back <= min(longestCycle, now.sinceNull); back += 2 {
		if earlier := &l.steps[l.ply-back]; earlier.boardHash != now.boardHash {
			continue
		} else if covers(now.hand, earlier.hand) {
			return tactical.Better
		} else if covers(earlier.hand, now.hand) {
			return tactical.Worse
		}
	}
	return tactical.Open
}

// covers reports whether a hand has at least as many of each kind as another: no byte borrows.
func covers(hand, other uint64) bool { return (hand-other)&0x8080_8080_8080_8080 == 0 }

// firstArrival returns that of a kind of the mover's on square 0.
func (l *Line) firstArrival(k board.Kind) int {
	return 1 + (2*int(k-board.Pawn)+int(l.rules.Mover))*board.Squares
}

// noVictim is the victim of a promotion that takes nothing, and of a declaration.
const noVictim = int(board.Kinds)

// Import implements [tactical.Position].
func (l *Line) Import(move game.Move) tactical.Move {
	m := board.Move(move)
	if m == board.Declaration {
		return tactical.NewMove(uint16(m), tactical.Arrivals-1, noVictim)
	}
	victim := int(l.rules.Cells[m.To()].Kind())
	if victim == 0 && m.Promotes() {
		victim = noVictim
	}
	return tactical.NewMove(uint16(m), l.firstArrival(l.rules.Arriving(m))+int(m.To()), victim)
}

// Export implements [tactical.Position].
func (*Line) Export(m tactical.Move) game.Move { return game.Move(m.Code()) }

// Find implements [tactical.Position].
func (l *Line) Find(code uint16) tactical.Move {
	if code == 0 || l.rules.Fault(board.Move(code)) != "" {
		return 0
	}
	return l.Import(game.Move(code))
}

// AppendGains implements [tactical.Position].
func (l *Line) AppendGains(moves []tactical.Candidate) []tactical.Candidate {
	if l.gains = l.gains[:0]; l.rules.CanDeclare() {
		l.gains = append(l.gains, game.Move(board.Declaration))
	}
	l.gains = l.rules.AppendGains(l.gains)
	for _, gain := range l.gains {
		m := l.Import(gain)
		moves = append(moves, tactical.Candidate{Move: m, Rank: int32(l.Gain(m))})
	}
	return moves
}

// AppendQuiets implements [tactical.Position].
func (l *Line) AppendQuiets(moves []tactical.Candidate, onlyChecks bool) []tactical.Candidate {
	const mostMoves = 600
	n := len(moves)
	moves = slices.Grow(moves, mostMoves)[:n+mostMoves]
	l.quiets = l.rules.AppendQuiets(l.quiets[:0])
	for i := range l.quiets {
		q := &l.quiets[i]
		base, stride := tactical.NewMove(0, l.firstArrival(q.Kind), 0)+tactical.Move(q.Base), tactical.NewMove(uint16(q.Stride), 1, 0)
		checks := l.rules.CheckingSquares(q.Kind)
		if onlyChecks {
			q.To = q.To.And(checks)
		}
		checking := checks.Words()
		for half, word := range q.To.Words() {
			for ; word != 0; word &= word - 1 {
				bit := bits.TrailingZeros64(word)
				moves[n] = tactical.Candidate{Move: base + stride*tactical.Move(64*half+bit), Rank: int32(checking[half] >> bit & 1)}
				n++
			}
		}
	}
	return moves[:n]
}

// WinningMove implements [tactical.Position].
func (l *Line) WinningMove() tactical.Move {
	if l.rules.CanDeclare() {
		return l.Import(game.Move(board.Declaration))
	} else if m, found := l.rules.MateInOne(); found {
		return l.Import(game.Move(m))
	}
	return 0
}

// HashAfter implements [tactical.Position].
func (l *Line) HashAfter(m tactical.Move) uint64 { return l.rules.HashAfter(board.Move(m.Code())) }

// Checks implements [tactical.Position].
func (l *Line) Checks(m tactical.Move) bool {
	return board.Move(m.Code()) != board.Declaration && l.rules.Checks(board.Move(m.Code()))
}

// Gain implements [tactical.Position].
func (l *Line) Gain(m tactical.Move) int {
	if board.Move(m.Code()) == board.Declaration {
		return board.DeclarationGain
	}
	return l.rules.Gain(board.Move(m.Code()))
}

// ExchangeReaches implements [tactical.Position].
func (l *Line) ExchangeReaches(m tactical.Move, threshold int) bool {
	return board.Move(m.Code()) == board.Declaration || l.rules.ExchangeReaches(board.Move(m.Code()), threshold)
}
