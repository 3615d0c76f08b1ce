package othello

import (
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/pattern"
	"github.com/evallab/evallab/internal/nn/quantised"
	"github.com/evallab/evallab/internal/search/incremental"
)

// compiledPatterns is a model over patterns in integers. It never changes once it is built.
type compiledPatterns struct {
	updater pattern.Updater
	// model has a phase for each number of empties. It looks up the instances, and then the counts.
	model              *quantised.Model
	instances, lookups int
	scale              incremental.Scale
}

// CompileIncremental implements [incremental.Compiler].
func (f *patterns) CompileIncremental(m *eval.Model) func() incremental.Position {
	if m.StageAtRoot {
		return nil
	}
	inputs := f.inputs()
	c := &compiledPatterns{model: quantised.Compile(m, inputs), instances: f.tables.Instances, scale: incremental.ScaleOf(m)}
	c.lookups = (len(inputs.Lookups) + quantised.Multiple - 1) / quantised.Multiple * quantised.Multiple
	c.updater = pattern.Updater{Stride: c.model.Stride(), Set: f.set, Tables: f.tables}
	for i, table := range inputs.Lookups {
		if start := c.model.Start(table); i < c.instances {
			c.updater.Centres[i] = start + int32(len(inputs.Tables[table])/2)*c.model.Stride()
		} else {
			c.updater.CountStarts[i-c.instances] = start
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
