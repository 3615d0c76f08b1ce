package incremental

import (
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
)

type plain struct {
	features  eval.FeatureSet
	scale     Scale
	evaluator eval.Evaluator
	position  game.Position
	moves     []game.Move
	// killers holds each side's last move that ended a search of one ply.
	killers [2]game.Move
}

// Plain returns a position for any game, which evaluates each node afresh. It reads the
// model's weights only through the evaluator.
func Plain(m *eval.Model, evaluator eval.Evaluator) Position {
	return &plain{features: m.Features, scale: ScaleOf(m), evaluator: evaluator}
}

func (p *plain) Reset(root game.Position) Node {
	p.position, p.killers = root.Clone(), [2]game.Move{}
	if rooted, ok := p.evaluator.(eval.Rooted); ok {
		rooted.SetRoot(root)
	}
	return p.node(game.Pass)
}

func (p *plain) Play(m game.Move) { p.position.Play(m) }

func (p *plain) Undo() { p.position.Undo() }

func (p *plain) node(m game.Move) Node {
	n := Node{Hash: p.position.Hash(), Move: m, Replies: 1, Empties: Unbounded}
	if outcome, over := p.position.Outcome(); over {
		n.Value, n.Replies, n.Over = p.scale.OfOutcome(outcome), 0, true
	} else {
		n.Value = p.scale.OfOutput(p.features.Stage(p.position), p.evaluator.Evaluate(p.position))
	}
	return n
}

func (p *plain) after(m game.Move) Node {
	p.position.Play(m)
	defer p.position.Undo()
	return p.node(m)
}

func (p *plain) Child(m game.Move) (child Node, legal bool) {
	if !p.position.Legal(m) {
		return Node{}, false
	}
	return p.after(m), true
}

func (p *plain) AppendChildren(children []Node) []Node {
	p.moves = p.position.AppendMoves(p.moves[:0])
	for _, m := range p.moves {
		children = append(children, p.after(m))
	}
	return children
}

func (p *plain) BestChild(beta Score) (best Score, nodes int) {
	p.moves = p.position.AppendMoves(p.moves[:0])
	killer := &p.killers[p.position.Mover()]
	if i := slices.Index(p.moves, *killer); i > 0 {
		p.moves[0], p.moves[i] = p.moves[i], p.moves[0]
	}
	for best = -Infinite; nodes < len(p.moves) && best < beta; nodes++ {
		if best = max(best, -p.after(p.moves[nodes]).Value); best >= beta {
			*killer = p.moves[nodes]
		}
	}
	return best, nodes
}
