package line

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/kingpiece"
	"github.com/evallab/evallab/internal/nn/nnue"
)

// Accumulators evaluates a line by an NNUE over K-P. It updates them only once a value is asked for,
// which many nodes never do.
type Accumulators struct {
	// sums is by the ply and the side. It comes first, so that it is aligned.
	sums        [maxPlies][2]nnue.Accumulator
	activations nnue.Activations
	network     *nnue.Network
}

// NewAccumulators returns some for one line.
func NewAccumulators(network *nnue.Network) *Accumulators { return &Accumulators{network: network} }

// Refresh computes those of a line that has just started.
func (a *Accumulators) Refresh(l *Line) {
	var room [40]uint16
	for side := range game.Side(2) {
		a.network.Refresh(&a.sums[0][side], kingpiece.Append(room[:0], &l.rules.Board, side))
	}
	l.steps[0].accumulated = true
}

// Output returns the network's for the end of the line.
func (a *Accumulators) Output(l *Line) int32 {
	ply := l.ply
	for !l.steps[ply].accumulated {
		ply--
	}
	for ; ply < l.ply; ply++ {
		a.update(&a.sums[ply+1], &a.sums[ply], &l.steps[ply+1])
	}
	mover := l.rules.Mover & 1
	return a.network.Forward(&a.sums[ply][mover], &a.sums[ply][mover^1], &a.activations)
}

func (a *Accumulators) update(to, from *[2]nnue.Accumulator, s *step) {
	if s.accumulated = true; s.move == 0 {
		*to = *from
		return
	}
	var added, removed [2]uint16
	n, arriving := 1, s.piece
	if s.move.Promotes() {
		arriving = s.piece.Kind().Promoted().Of(s.piece.Side())
	}
	if added[0] = kingpiece.OnBoard(arriving, s.move.To()); s.move.IsDrop() {
		removed[0] = kingpiece.InHand(s.piece, s.held)
	} else if removed[0] = kingpiece.OnBoard(s.piece, s.move.From()); s.taken != 0 {
		n, removed[1] = 2, kingpiece.OnBoard(s.taken, s.move.To())
		added[1] = kingpiece.InHand(s.taken.Kind().Plain().Of(s.piece.Side()), s.held)
	}
	a.network.Update(&to[game.First], &from[game.First], added[:n], removed[:n])
	for i := range n {
		added[i], removed[i] = kingpiece.Opposite[added[i]], kingpiece.Opposite[removed[i]]
	}
	a.network.Update(&to[game.Second], &from[game.Second], added[:n], removed[:n])
}
