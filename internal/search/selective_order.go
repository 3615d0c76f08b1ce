package search

import "github.com/evallab/evallab/game"

// tacticalPicker yields the transposition table's move, captures and promotions that do not
// lose by static exchange evaluation (SEE), the killers, and then the rest by history.
type tacticalPicker struct {
	searcher *Searcher
	frame    *frame
	ttMove   game.Move
	// listed is set once rest holds every move but ttMove.
	tried, listed bool
	rest          []scoredMove
	// unranked is set once picking the best of the rest no longer pays.
	unranked bool
}

func (s *Searcher) newTacticalPicker(ply int, tt entry) tacticalPicker {
	if tt.bound == noBound || !s.position.Legal(tt.move) {
		return tacticalPicker{searcher: s, frame: &s.frames[ply], ttMove: game.Pass, tried: true}
	}
	return tacticalPicker{searcher: s, frame: &s.frames[ply], ttMove: tt.move}
}

func (o *tacticalPicker) next() (game.Move, bool) {
	if !o.tried {
		o.tried = true
		return o.ttMove, true
	}
	if !o.listed {
		o.listed = true
		o.list()
	}
	if len(o.rest) == 0 {
		return 0, false
	}
	if !o.unranked {
		const maxPicks = 16
		bringBestToFront(o.rest)
		o.unranked = o.rest[0].score == 0 || len(o.frame.scored)-len(o.rest) >= maxPicks
	}
	m := o.rest[0].move
	o.rest = o.rest[1:]
	return m, true
}

func (o *tacticalPicker) list() {
	const gainScore, killerScore = 2e9, 1e9
	s, f := o.searcher, o.frame
	mover := s.position.Mover()
	f.moves, f.scored = s.position.AppendMoves(f.moves[:0]), f.scored[:0]
	for _, m := range f.moves {
		score := float64(s.history.scores[historySlot(mover, m)])
		switch {
		case m == o.ttMove:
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
