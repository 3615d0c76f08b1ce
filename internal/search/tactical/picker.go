package tactical

import "math"

type stage uint8

const (
	tableMove stage = iota
	listGains
	goodGains
	listQuiets
	goodQuiets
	badGains
	badQuiets
	finished
)

// picker yields a node's moves, and lists each kind only when it gets there: the transposition table's move,
// gains that do not lose by static exchange evaluation (SEE), quiet moves by history, and then the rest.
type picker struct {
	stage     stage
	fromTable Move
	// onlyGains leaves out quiet moves and SEE, and skipQuiets the quiet moves that are not known to check.
	onlyGains, skipQuiets bool

	gains, losing, quiets []Candidate
	// next is a place in the stage's list, and sorted counts the good quiet moves.
	next, nextLosing, sorted int
}

func (p *picker) start(fromTable Move, onlyGains bool) {
	p.stage, p.fromTable, p.onlyGains, p.skipQuiets = tableMove, fromTable, onlyGains, false
}

// pick returns 0 after the last move.
func (s *Searcher) pick(n *node) Move {
	for p := &n.picker; p.stage != finished; p.stage++ {
		var m Move
		switch p.stage {
		case tableMove:
			if p.fromTable != 0 {
				p.stage++
				return p.fromTable
			}
		case listGains:
			s.listGains(p)
		case goodGains:
			if m = s.nextGoodGain(p); m == 0 && p.onlyGains {
				return 0
			}
		case listQuiets:
			s.listQuiets(n)
		case goodQuiets:
			m = p.nextQuiet(p.sorted)
		case badGains:
			if p.nextLosing < len(p.losing) {
				m, p.nextLosing = p.losing[p.nextLosing].Move, p.nextLosing+1
			}
		default:
			m = p.nextQuiet(len(p.quiets))
		}
		if m != 0 {
			return m
		}
	}
	return 0
}

func (s *Searcher) listGains(p *picker) {
	p.gains, p.losing, p.next, p.nextLosing = s.position.AppendGains(p.gains[:0]), p.losing[:0], 0, 0
	for i := range p.gains {
		p.gains[i].Rank = gainWeight*p.gains[i].Rank + int32(*s.captureHistory(p.gains[i].Move))
	}
	sortDownTo(p.gains, math.MinInt32)
}

func (s *Searcher) nextGoodGain(p *picker) Move {
	for p.next < len(p.gains) {
		c := p.gains[p.next]
		if p.next++; c.Move == p.fromTable {
			continue
		} else if p.onlyGains || s.position.ExchangeReaches(c.Move, -int(c.Rank)/rankAPointLost) {
			return c.Move
		}
		p.losing = append(p.losing, c)
	}
	return 0
}

// listQuiets doubles the history, so that a rank is odd exactly if its move checks.
func (s *Searcher) listQuiets(n *node) {
	p := &n.picker
	p.quiets, p.next = s.position.AppendQuiets(p.quiets[:0], p.skipQuiets), 0
	for i := range p.quiets {
		c := &p.quiets[i]
		c.Rank = c.Rank*(2*checkBonus+1) + 2*n.quietHistory(c.Move)
	}
	p.sorted = sortDownTo(p.quiets, 2*badHistory)
}

func (p *picker) nextQuiet(end int) Move {
	for p.next < end {
		c := p.quiets[p.next]
		if p.next++; (!p.skipQuiets || c.Rank&1 != 0) && c.Move != p.fromTable {
			return c.Move
		}
	}
	return 0
}

// sortDownTo brings the moves that rank above a floor to the front, best first, and counts them.
func sortDownTo(moves []Candidate, floor int32) (sorted int) {
	for i, c := range moves {
		if c.Rank <= floor {
			continue
		}
		moves[i] = moves[sorted]
		at := sorted
		for ; at > 0 && moves[at-1].Rank < c.Rank; at-- {
			moves[at] = moves[at-1]
		}
		moves[at], sorted = c, sorted+1
	}
	return sorted
}
