package search

import "github.com/evallab/evallab/game"

// order hands out the table's move, sound gains, the killers, and then the rest by history.
type order struct {
	searcher *Searcher
	frame    *frame
	known    game.Move
	// listed is set once rest holds all but the known move.
	tried, listed bool
	rest          []scoredMove
	// unranked is set once nothing sets the rest apart.
	unranked bool
}

func (s *Searcher) newOrder(height int, known entry) order {
	if known.bound == noBound || !s.position.Legal(known.move) {
		return order{searcher: s, frame: &s.frames[height], known: game.Pass, tried: true}
	}
	return order{searcher: s, frame: &s.frames[height], known: known.move}
}

func (o *order) next() (game.Move, bool) {
	if !o.tried {
		o.tried = true
		return o.known, true
	}
	if !o.listed {
		o.listed = true
		o.list()
	}
	if len(o.rest) == 0 {
		return 0, false
	}
	if !o.unranked {
		const mostPicks = 16
		bringBestToFront(o.rest)
		o.unranked = o.rest[0].score == 0 || len(o.frame.scored)-len(o.rest) >= mostPicks
	}
	m := o.rest[0].move
	o.rest = o.rest[1:]
	return m, true
}

func (o *order) list() {
	const gainScore, killerScore = 2e9, 1e9
	s, f := o.searcher, o.frame
	mover := s.position.Mover()
	f.moves, f.scored = s.position.AppendMoves(f.moves[:0]), f.scored[:0]
	for _, m := range f.moves {
		score := float64(s.history.scores[historySlot(mover, m)])
		switch {
		case m == o.known:
			continue
		case s.tactical.Gain(m) > 0:
			if exchange := s.tactical.Exchange(m); exchange >= 0 {
				score = gainScore + float64(exchange)
			}
		case m == f.killers[0] || m == f.killers[1]:
			score += killerScore
		}
		f.scored = append(f.scored, scoredMove{m, score})
	}
	o.rest = f.scored
}
