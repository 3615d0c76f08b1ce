package search

import (
	"cmp"
	"slices"

	"github.com/evallab/evallab/game"
)

type scoredMove struct {
	move  game.Move
	score float64
}

func sortBestFirst(moves []scoredMove) {
	slices.SortStableFunc(moves, func(a, b scoredMove) int { return cmp.Compare(b.score, a.score) })
}

// frame is the memory for one height of the tree, reused by all its nodes.
type frame struct {
	moves  []game.Move
	scored []scoredMove
	// killers are the last moves that refuted a line at this height.
	killers [2]game.Move
	// line is the best play found from the node, where that is kept.
	line []game.Move
}

func (f *frame) addKiller(m game.Move) {
	if f.killers[0] != m {
		f.killers = [2]game.Move{m, f.killers[0]}
	}
}

// list returns the legal moves that have not been tried.
func (f *frame) list(p game.Position, tried []game.Move) []scoredMove {
	f.moves, f.scored = p.AppendMoves(f.moves[:0]), f.scored[:0]
	for _, m := range f.moves {
		if !slices.Contains(tried, m) {
			f.scored = append(f.scored, scoredMove{move: m})
		}
	}
	return f.scored
}

// history scores each side's moves by how often they refuted a line anywhere.
// Moves share slots by a hash, since their encoding is the game's own.
type history struct {
	scores [2 << historyBits]float32
	// used lists the scores above 0, which spares a short search a pass over all.
	used []uint32
}

const historyBits = 14

func historySlot(side game.Side, m game.Move) uint32 {
	return uint32(side&1)<<historyBits | uint32(m)*0x9e3779b1>>(32-historyBits)
}

func (h *history) reward(side game.Side, m game.Move, depth int) {
	slot := historySlot(side, m)
	if h.scores[slot] == 0 {
		h.used = append(h.used, slot)
	}
	h.scores[slot] += float32(depth * depth)
}

// fade makes earlier searches count for less.
func (h *history) fade() {
	for _, slot := range h.used {
		h.scores[slot] = float32(int(h.scores[slot] / 4))
	}
	h.used = slices.DeleteFunc(h.used, func(slot uint32) bool { return h.scores[slot] == 0 })
}

// picker hands out a node's moves in stages: the table's move and the killers,
// which often refute the line before any move is generated, and then the rest.
type picker struct {
	searcher *Searcher
	frame    *frame
	depth    int

	guesses        [3]game.Move
	guessed, tried int
	listed         bool
	rest           []scoredMove
	// selections is how many more moves to pick by score from an unsorted rest.
	selections int
	// dropped is how many are never handed out.
	dropped int
}

func (s *Searcher) newPicker(depth, height int, known entry) picker {
	p := picker{searcher: s, frame: &s.frames[height], depth: depth}
	p.guesses = [3]game.Move{known.move, p.frame.killers[0], p.frame.killers[1]}
	if known.bound == noBound {
		p.guessed = 1
	}
	return p
}

func (p *picker) next() (game.Move, bool) {
	for p.guessed < len(p.guesses) {
		m := p.guesses[p.guessed]
		p.guessed++
		if !slices.Contains(p.guesses[:p.tried], m) && p.searcher.position.Legal(m) {
			p.guesses[p.tried] = m
			p.tried++
			return m, true
		}
	}
	if !p.listed {
		if p.listed = true; p.searcher.Policy != nil {
			p.listByPolicy()
		} else {
			p.listRest()
		}
	}
	if len(p.rest) == p.dropped {
		p.searcher.horizons += p.dropped // lines that were cut off
		return 0, false
	}
	if p.selections > 0 {
		p.selections--
		bringBestToFront(p.rest)
	}
	m := p.rest[0].move
	p.rest = p.rest[1:]
	return m, true
}

// Policy ranks moves without playing them.
type Policy interface {
	// AppendLogits appends a number for each move, which is higher for a likelier one.
	AppendLogits(logits []float32, p game.Position, moves []game.Move) []float32
}

// listByPolicy picks the likeliest moves one by one, since an early one mostly refutes the line.
func (p *picker) listByPolicy() {
	s, f := p.searcher, p.frame
	f.moves, f.scored = s.position.AppendMoves(f.moves[:0]), f.scored[:0]
	s.logits = s.Policy.AppendLogits(s.logits[:0], s.position, f.moves)
	for i, m := range f.moves {
		if !slices.Contains(p.guesses[:p.tried], m) {
			f.scored = append(f.scored, scoredMove{m, float64(s.logits[i])})
		}
	}
	const worthPicking = 16
	if p.rest, p.selections = f.scored, worthPicking; s.Width > 0 && s.Width < len(p.rest) {
		p.selections, p.dropped = s.Width, len(p.rest)-s.Width
	}
}

// listRest scores the moves by history just above the leaves, where a full sort
// would cost more than it saves, and elsewhere by evaluating each.
func (p *picker) listRest() {
	s := p.searcher
	p.rest = p.frame.list(s.position, p.guesses[:p.tried])
	if p.depth == 1 {
		mover := s.position.Mover()
		for i := range p.rest {
			p.rest[i].score = float64(s.history.scores[historySlot(mover, p.rest[i].move)])
		}
		p.selections = 6
		return
	}
	for i := 0; i < len(p.rest) && s.budget.take(); i++ {
		s.position.Play(p.rest[i].move)
		value, _ := s.leaf()
		s.position.Undo()
		p.rest[i].score = -value
	}
	sortBestFirst(p.rest)
}

func bringBestToFront(moves []scoredMove) {
	best, bestScore := 0, moves[0].score
	for i, m := range moves {
		if m.score > bestScore {
			best, bestScore = i, m.score
		}
	}
	moves[0], moves[best] = moves[best], moves[0]
}
