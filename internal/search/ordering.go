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

// frame is the memory for one ply of the tree, reused by all its nodes.
type frame struct {
	moves  []game.Move
	scored []scoredMove
	// killers are the last two moves that caused a beta cutoff at this ply.
	killers [2]game.Move
	// line is the principal variation from the node, in the searches that keep one.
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

// history is the history heuristic: it scores each side's moves by the beta cutoffs that
// they caused. Moves share slots by a hash, since their encoding is the game's own.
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

// age makes earlier searches count for less.
func (h *history) age() {
	for _, slot := range h.used {
		h.scores[slot] = float32(int(h.scores[slot] / 4))
	}
	h.used = slices.DeleteFunc(h.used, func(slot uint32) bool { return h.scores[slot] == 0 })
}

// movePicker yields a node's moves in stages. The transposition table's move and the
// killers come early, since they often cut off before any move is generated.
type movePicker struct {
	searcher *Searcher
	frame    *frame
	depth    int

	early            [3]game.Move
	nextEarly, tried int
	listed           bool
	rest             []scoredMove
	// selections is how many more moves to pick by score from an unsorted rest.
	selections int
	// pruned is how many moves the width leaves out.
	pruned int
}

func (s *Searcher) newMovePicker(depth, ply int, tt entry) movePicker {
	p := movePicker{searcher: s, frame: &s.frames[ply], depth: depth}
	p.early = [3]game.Move{tt.move, p.frame.killers[0], p.frame.killers[1]}
	if tt.bound == noBound {
		p.nextEarly = 1
	}
	return p
}

func (p *movePicker) next() (game.Move, bool) {
	for p.nextEarly < len(p.early) {
		m := p.early[p.nextEarly]
		p.nextEarly++
		if !slices.Contains(p.early[:p.tried], m) && p.searcher.position.Legal(m) {
			p.early[p.tried] = m
			p.tried++
			return m, true
		}
	}
	if !p.listed {
		p.listed = true
		if p.searcher.Policy != nil {
			p.listByPolicy()
		} else {
			p.listRest()
		}
	}
	if len(p.rest) == p.pruned {
		p.searcher.horizonHits += p.pruned // which were not searched to the end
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

// listByPolicy picks the best moves one by one instead of sorting, since most cutoffs come early.
func (p *movePicker) listByPolicy() {
	s, f := p.searcher, p.frame
	f.moves, f.scored = s.position.AppendMoves(f.moves[:0]), f.scored[:0]
	s.logits = s.Policy.AppendLogits(s.logits[:0], s.position, f.moves)
	for i, m := range f.moves {
		if !slices.Contains(p.early[:p.tried], m) {
			f.scored = append(f.scored, scoredMove{m, float64(s.logits[i])})
		}
	}
	const maxPicks = 16
	if p.rest, p.selections = f.scored, maxPicks; s.Width > 0 && s.Width < len(p.rest) {
		p.selections, p.pruned = s.Width, len(p.rest)-s.Width
	}
}

// listRest scores the moves by history just above the leaves, where a full sort
// would cost more than it saves, and elsewhere by evaluating each.
func (p *movePicker) listRest() {
	s := p.searcher
	p.rest = p.frame.list(s.position, p.early[:p.tried])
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
