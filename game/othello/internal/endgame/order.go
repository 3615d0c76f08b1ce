package endgame

import (
	"math/bits"

	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/endgame/estimate"
	"github.com/evallab/evallab/game/othello/internal/endgame/portable"
)

// How estimates order moves, tuned for the fewest nodes. Distances from alpha are in discs.
const (
	// A node this far below alpha will try all its moves, and this far above it any will do.
	hopeless, easy = 8, 24
	// A move costs discCost for each disc that it is worse, and riskCost more while it is
	// not safeMargin above alpha. Beyond that, leaving a small tree counts for more.
	discCost, riskCost, safeMargin = 8, 24, 5
	// Each empty square next to the mover's discs is a move that the opponent may get later.
	potentialCost = 16
	// A look-ahead tells moves apart only within these.
	windowBelow, windowAbove = 8, 16
	maxDepth                 = 8
)

// addEstimates adds to the cost of each move not yet tried, by what the mover can expect after it.
func (s *Solver) addEstimates(b board.Board, moves uint64, alpha, empties int) {
	const disc = estimate.Disc
	target, depth := (alpha+1)*disc, min(max(0, (empties-lookAheadFrom+2)*2/3), maxDepth)
	if depth == 0 {
		if lead := s.estimate(b, moves) - target; lead < -hopeless*disc || lead > easy*disc {
			return
		}
	}
	children, low, high := &s.children[empties], target-windowBelow*disc, target+windowAbove*disc
	for i, key := range children.Keys[:bits.OnesCount64(moves)] {
		if key == portable.NoKey {
			continue
		}
		child := children.Board(i)
		lead := -s.lookAhead(child, children.Moves[i], -high, -low, depth, empties-1) - target
		cost := (riskCost*max(0, safeMargin*disc-lead) - discCost*lead) / disc
		children.Keys[i] = key.WithCost(key.Cost() + cost + potentialCost*bits.OnesCount64(child.PotentialMoves()))
	}
}

func (s *Solver) estimate(b board.Board, moves uint64) int {
	s.nodes += estimateNodes
	return estimate.Value(b, moves)
}

// lookAhead is a fail-soft alpha-beta search of estimates.
func (s *Solver) lookAhead(b board.Board, moves uint64, alpha, beta, depth, empties int) int {
	if moves == 0 {
		if replies := b.Passed().Moves(); replies != 0 {
			return -s.lookAhead(b.Passed(), replies, -beta, -alpha, depth, empties)
		}
		return b.Score() * estimate.Disc
	}
	if depth == 0 {
		return s.estimate(b, moves)
	}
	if s.isCancelled() {
		return 0
	}
	n, children, best := s.expand(b, moves, empties), &s.children[empties], portable.NoMove*estimate.Disc
	for left := n; left > 0 && best < beta; left-- {
		i := children.TakeCheapest(n).Index()
		best = max(best, -s.lookAhead(children.Board(i), children.Moves[i], -beta, -max(alpha, best), depth-1, empties-1))
	}
	return best
}

// firstGuess returns an even score near the value, for MTD(f) to start from.
func (s *Solver) firstGuess(b board.Board, empties int) (guess int) {
	if empties >= guessFrom {
		const limit = bestScore * estimate.Disc
		value := s.lookAhead(b, b.Moves(), -limit, limit, min((empties-guessFrom)/2, maxDepth), empties)
		guess = (value + estimate.Disc) & -(2 * estimate.Disc) / estimate.Disc
	}
	if known := s.table.find(s.table.bucket(b), b); known != nil {
		guess = min(max(guess, int(known.lower)), int(known.upper))
	}
	return guess
}
