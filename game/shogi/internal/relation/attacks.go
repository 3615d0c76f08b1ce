package relation

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/board"
	"github.com/evallab/evallab/internal/fit/graph"
)

// AttackMap is what each side attacks.
type AttackMap struct {
	board *board.Board
	// once and twice leave the kings out.
	once, twice, byPawns [2]board.Set
	sliders              [8]slider
	sliderCount          int
	danger               [2]int
}

type slider struct {
	piece board.Piece
	reach board.Set
}

// Compute fills in the map for a board, which must then stay as it is.
func (m *AttackMap) Compute(b *board.Board) {
	m.board, m.sliderCount = b, 0
	occupied := b.Occupied()
	for side := range game.Side(2) {
		m.byPawns[side] = b.PawnAttacks(side)
		once, twice := b.StepAttacks(side, m.byPawns[side])
		for sliders := b.Sliders().And(b.Owned(side)); sliders.Any(); sliders = sliders.Rest() {
			from := sliders.First()
			reach := board.Attacks(b.Cells[from], from, occupied)
			found := &m.sliders[m.sliderCount]
			found.piece, found.reach, m.sliderCount = b.Cells[from], reach, m.sliderCount+1
			once, twice = once.Or(reach), twice.Or(once.And(reach))
		}
		m.once[side], m.twice[side] = once, twice
		m.danger[side^1] = once.And(board.Near[b.King(side^1)&127]).Count() + once.And(m.ring(side^1)).Count()
	}
}

// ring returns the squares next to a side's king.
func (m *AttackMap) ring(side game.Side) board.Set {
	return board.Steps(board.King.Of(side), m.board.King(side))
}

// Danger counts the squares within two steps of a side's king that the opponent
// attacks, those next to it twice.
func (m *AttackMap) Danger(side game.Side) int { return m.danger[side&1] }

// heldProgress is what a piece in either hand adds to the progress.
var heldProgress = [board.King]int{board.Pawn: 1, board.Lance: 2, board.Knight: 2, board.Silver: 4, board.Gold: 4, board.Bishop: 3, board.Rook: 4}

// Progress runs from 0, while no king is in danger and the hands are empty, to 1.
func (m *AttackMap) Progress() float32 {
	const full = 64
	sum := 2 * (m.Danger(game.First) + m.Danger(game.Second))
	for kind, weight := range &heldProgress {
		sum += weight * int(m.board.Hands[0][kind]+m.board.Hands[1][kind])
	}
	return float32(min(sum, full)) / full
}

// blend returns the share of each phase, negative if the second player is to move.
func (m *AttackMap) blend() graph.Phases[float32] {
	p, sign := m.Progress(), float32(signOf(m.board.Mover))
	return graph.Phases[float32]{Opening: sign * max(0, 1-2*p), Middle: sign * 2 * min(p, 1-p), End: sign * max(0, 2*p-1)}
}

func signOf(side game.Side) graph.Input { return 1 - 2*graph.Input(side) }
