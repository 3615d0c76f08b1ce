package tactical

// histories holds how often moves have caused a cutoff, less how often they were tried in vain.
type histories struct {
	// butterfly is by the mover and the move's code.
	butterfly [2][1 << 16]int16
	// continuation is by the arrival of a move one or two plies earlier, and then by that of the move.
	continuation [Arrivals]continuation
	capture      [Arrivals][Victims]int16
}

type continuation [Arrivals]int16

// maxHistory bounds an entry, which moves less the nearer it is to that.
const maxHistory = 16384

func adjust(entry *int16, bonus int32) {
	*entry += int16(bonus - int32(*entry)*max(bonus, -bonus)/maxHistory)
}

// quietHistory returns the sum of a quiet move's entries.
func (n *node) quietHistory(m Move) int32 {
	return int32(n.butterfly[m.Code()]) + int32(n.continuations[0][m.Arrival()]) + int32(n.continuations[1][m.Arrival()])
}

func (s *Searcher) captureHistory(m Move) *int16 { return &s.history.capture[m.Arrival()][m.Victim()] }

func (s *Searcher) historyOf(n *node, m Move) int32 {
	if m.Quiet() {
		return n.quietHistory(m)
	}
	return int32(*s.captureHistory(m))
}

func (s *Searcher) adjustMove(n *node, m Move, bonus int32) {
	if !m.Quiet() {
		if s.uses(captureHistory) {
			adjust(s.captureHistory(m), bonus)
		}
		return
	}
	if s.uses(history) {
		adjust(&n.butterfly[m.Code()], bonus)
	}
	// The first continuation stands for no move, and stays empty.
	for _, c := range n.continuations {
		if c != &s.history.continuation[0] && s.uses(continuationHistory) {
			adjust(&c[m.Arrival()], bonus)
		}
	}
}

func historyBonus(depth int) int32 { return int32(min(bonusAPly*depth-bonusAPly/2, maxBonus)) }

// learn rewards the best move of a node, and punishes those that were tried in vain. A gain that worked says nothing of quiet moves.
func (s *Searcher) learn(n *node, best Move, depth int) {
	bonus := historyBonus(depth)
	s.adjustMove(n, best, bonus)
	for _, m := range n.tried {
		if m != best && (best.Quiet() || !m.Quiet()) {
			s.adjustMove(n, m, -bonus)
		}
	}
}
