package othello

import (
	"math/bits"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/endgame"
	"github.com/evallab/evallab/game/othello/internal/pattern"
	"github.com/evallab/evallab/game/othello/internal/simd"
	"github.com/evallab/evallab/internal/nn/quantised"
	"github.com/evallab/evallab/internal/search/incremental"
)

// compiledPatterns is a model over patterns in integers. It never changes once it is built.
type compiledPatterns struct {
	updater pattern.Updater
	set     *pattern.Set
	// model has a phase for each number of empties. It looks up the instances, and then the counts.
	model              *quantised.Model
	instances, lookups int
	countStarts        []int32
	scale              incremental.Scale
}

// CompileIncremental implements [incremental.Compiler].
func (f *patterns) CompileIncremental(m *eval.Model) func() incremental.Position {
	if m.StageAtRoot {
		return nil
	}
	inputs := f.inputs()
	c := &compiledPatterns{set: f.set, model: quantised.Compile(m, inputs), instances: f.tables.Instances, scale: incremental.ScaleOf(m)}
	c.lookups = (len(inputs.Lookups) + quantised.Multiple - 1) / quantised.Multiple * quantised.Multiple
	c.updater = pattern.Updater{Stride: c.model.Stride(), Tables: f.tables, Rays: &board.Rays}
	for i, table := range inputs.Lookups {
		if start := c.model.Start(table); i < c.instances {
			c.updater.Centres[i] = start + int32(len(inputs.Tables[table])/2)*c.model.Stride()
		} else {
			c.countStarts = append(c.countStarts, start)
		}
	}
	return func() incremental.Position { return &line{compiledPatterns: c} }
}

// inputs orders a shape's rows by their balanced contents, and leaves the empties to the phases.
func (f *patterns) inputs() (in quantised.Inputs) {
	in.Tables, in.Lookups = f.unfolded()
	for i := range f.tables.Shapes {
		for content, feature := range slices.Clone(in.Tables[i]) {
			in.Tables[i][len(in.Tables[i])/2+pattern.Balanced(content)] = feature
		}
	}
	byEmpties := in.Tables[len(in.Tables)-1]
	for empties := range board.Squares + 1 {
		phase := quantised.Phase{Stage: int(f.byDiscs[max(0, board.Squares-startDiscs-empties)])}
		if feature := byEmpties[empties%len(byEmpties)]; feature != quantised.None {
			phase.Features = append(phase.Features, feature)
		}
		if f.Spec().SideToMove {
			phase.Features = append(phase.Features, int32(eval.StageSize(f)-1))
		}
		in.Phases = append(in.Phases, phase)
	}
	return in
}

// line is an [incremental.Position] and an [incremental.Solver].
type line struct {
	// states holds one for each ply, passes included. Its place here aligns it to a cache line.
	states  [2 * board.Squares]pattern.State
	scratch quantised.Scratch
	// offsets are those of the state that was computed last.
	offsets pattern.Offsets
	*compiledPatterns
	ply, empties int
	// killers holds, by empties, the last two squares that ended a search of one ply.
	killers [board.Squares + 1][2]uint64
	solver  endgame.Solver
}

func (l *line) Reset(p game.Position) incremental.Node {
	b := boardOf(p)
	l.ply, l.empties = 0, bits.OnesCount64(b.Empty())
	clear(l.killers[:])
	l.updater.Set(&l.states[0], b, &l.offsets)
	return l.node(&l.states[0], game.Pass, l.empties)
}

// step computes the state after a move, and returns it with its empties.
func (l *line) step(m game.Move) (*pattern.State, int) {
	child, parent := &l.states[l.ply+1], &l.states[l.ply]
	if m == game.Pass {
		l.updater.Pass(child, parent, &l.offsets)
		return child, l.empties
	}
	simd.Play(&l.updater, child, parent, int(m), &l.offsets)
	return child, l.empties - 1
}

func (l *line) Play(m game.Move) {
	_, l.empties = l.step(m)
	l.ply++
}

func (l *line) Undo() {
	l.ply--
	l.empties = bits.OnesCount64(l.states[l.ply].Board.Empty())
}

// evaluate takes the state that was computed last.
func (l *line) evaluate(s *pattern.State, empties int) incremental.Score {
	if s.Moves|s.Replies == 0 {
		return l.scale.OfStones(s.Board.Score())
	}
	counts, stride, offsets := l.set.Count(s.Board, s.Moves, s.Replies), l.updater.Stride, (*pattern.Counts)(l.offsets[l.instances:])
	for i, start := range l.countStarts {
		offsets[i] = start + stride*counts[i]
	}
	return l.model.Evaluate(empties, l.offsets[:l.lookups], &l.scratch)
}

func (l *line) node(s *pattern.State, m game.Move, empties int) incremental.Node {
	return incremental.Node{
		Hash: s.Board.Hash(), Move: m, Value: l.evaluate(s, empties),
		Replies: uint16(bits.OnesCount64(s.Moves)), Empties: uint8(empties), Over: s.Moves|s.Replies == 0,
	}
}

func (l *line) after(m game.Move) incremental.Node {
	child, empties := l.step(m)
	return l.node(child, m, empties)
}

func (l *line) Child(m game.Move) (child incremental.Node, legal bool) {
	s := &l.states[l.ply]
	if m < board.Squares && s.Moves>>m&1 != 0 || m == game.Pass && s.Moves == 0 && s.Replies != 0 {
		return l.after(m), true
	}
	return incremental.Node{}, false
}

func (l *line) AppendChildren(children []incremental.Node) []incremental.Node {
	s := &l.states[l.ply]
	if s.Moves == 0 && s.Replies != 0 {
		return append(children, l.after(game.Pass))
	}
	for moves := s.Moves; moves != 0; moves &= moves - 1 {
		children = append(children, l.after(game.Move(bits.TrailingZeros64(moves))))
	}
	return children
}

// BestChild tries the killers, then the corners, and last the squares next to corners.
func (l *line) BestChild(beta incremental.Score) (best incremental.Score, nodes int) {
	child, parent, killers := &l.states[l.ply+1], &l.states[l.ply], &l.killers[l.empties]
	best, left := -incremental.Infinite, parent.Moves
	for _, squares := range [...]uint64{killers[0], killers[1], board.Corners, ^uint64(board.NextToCorners), board.NextToCorners} {
		for moves := left & squares; moves != 0; moves &= moves - 1 {
			simd.Play(&l.updater, child, parent, bits.TrailingZeros64(moves), &l.offsets)
			nodes++
			if best = max(best, -l.evaluate(child, l.empties-1)); best >= beta {
				if square := moves & -moves; square != killers[0] {
					*killers = [2]uint64{square, killers[0]}
				}
				return best, nodes
			}
		}
		left &^= squares
	}
	return best, nodes
}

// Solve closes in on the value by null windows, as MTD(f) does.
func (l *line) Solve(alpha, beta incremental.Score) (value incremental.Score, nodes int) {
	b, before := l.states[l.ply].Board, l.solver.Nodes()
	// A value of at most low is at most alpha, and one above high is at least beta.
	low, high := l.scale.Stones(alpha), l.scale.Stones(beta-1)
	lower, upper, stones := -board.Squares, board.Squares, 0
	for lower < upper && upper > low && lower <= high {
		bound := max(max(low, lower), min(min(high, upper-1), stones-1))
		if stones = l.solver.Bound(b, bound); stones > bound {
			lower = stones
		} else {
			upper = stones
		}
	}
	if upper <= low {
		lower = upper
	}
	return l.scale.OfStones(lower), l.solver.Nodes() - before
}

func (l *line) Clear() { l.solver.Clear() }
