package quantised

import (
	"math"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/nn"
	"github.com/evallab/evallab/internal/search/incremental"
)

const maxUnits = max(nn.MaxUnits, eval.MaxHidden)

type compiler struct {
	*Model
	Inputs
	source *eval.Model
	scale  incremental.Scale
	// size is the number of weights in all the rows.
	size int
}

// Compile returns a model whose scores are those of m, up to rounding. It keeps no reference to m's weights.
func Compile(m *eval.Model, inputs Inputs) *Model {
	c := compiler{Model: &Model{width: 1, phases: make([]phase, len(inputs.Phases))}, Inputs: inputs, source: m, scale: incremental.ScaleOf(m)}
	c.limit = int64(c.scale.Limit())
	switch {
	case m.Network != nil:
		c.layOut(m.Network.Layers[0])
		c.network()
	case m.Hidden > 0:
		c.layOut((m.Hidden + block - 1) / block * block)
		c.perceptron()
	default:
		c.layOut(1)
		c.linear()
	}
	return c.Model
}

func (c *compiler) layOut(width int) {
	c.width, c.size = width, width
	for _, table := range c.Tables {
		c.starts = append(c.starts, int32(c.size))
		c.size += len(table) * width
	}
}

// rowsOf copies each row from a matrix that has one for each feature, in multiples of a step.
func (c *compiler) rowsOf(matrix []float64, width int, step float64) []int16 {
	rows := kernel.HugePages[int16](c.size)
	for t, table := range c.Tables {
		for i, feature := range table {
			if feature != None {
				round(rows[int(c.starts[t])+i*c.width:], matrix[int(feature)*width:][:width], step)
			}
		}
	}
	return rows
}

func round(to []int16, weights []float64, step float64) {
	for i, w := range weights {
		to[i] = int16(max(-math.MaxInt16, min(math.MaxInt16, math.RoundToEven(w/step))))
	}
}

// stepFor returns the smallest power of two of which a size is at most limit times.
func stepFor(size, limit float64) float64 {
	_, exponent := math.Frexp(size / limit)
	return math.Ldexp(1, exponent)
}

// withFeatures returns some biases plus the rows of a phase's own features.
func (p Phase) withFeatures(biases, matrix []float64) []float64 {
	sum := append([]float64(nil), biases...)
	for _, feature := range p.Features {
		for i := range sum {
			sum[i] += matrix[int(feature)*len(sum)+i]
		}
	}
	return sum
}

// setOutput makes a phase's output step times its sum, plus a bias.
func (c *compiler) setOutput(i int, step, bias float64) {
	// The bounds keep a score's product within 64 bits. Beyond them, every score is at its limit anyway.
	fixed := func(x, bound float64) int64 { return int64(math.Round(max(-bound, min(bound, x*(1<<fractionBits))))) }
	slope, offset := c.scale.Line(c.Phases[i].Stage)
	c.phases[i].slope, c.phases[i].offset = fixed(slope*step, 1<<31), fixed(float64(slope*bias)+offset+0.5, 1<<61)
}

func (c *compiler) linear() {
	size, step := eval.StageSize(c.source.Features), 0.0
	for i, p := range c.Phases {
		weights := c.source.Weights[p.Stage*size:][:size]
		if i > 0 && p.Stage == c.Phases[i-1].Stage {
			c.phases[i].rows = c.phases[i-1].rows
		} else {
			step = stepFor(largest(weights), math.MaxInt16)
			c.phases[i].rows = c.rowsOf(weights, 1, step)
		}
		c.setOutput(i, step, p.withFeatures([]float64{0}, weights)[0])
	}
}

func largest(weights []float64) (size float64) {
	for _, w := range weights {
		size = max(size, math.Abs(w))
	}
	return size
}

// perceptron takes steps with which no sum can overflow, whatever the position.
func (c *compiler) perceptron() {
	n := nn.Perceptron{Inputs: eval.StageSize(c.source.Features), Hidden: c.source.Hidden, Weights: c.source.Weights}
	biases, reach := make([][]float64, len(c.Phases)), 0.0
	for i, p := range c.Phases {
		biases[i] = p.withFeatures(n.Head(p.Stage).Biases, n.Weights)
		reach = max(reach, largest(biases[i]))
	}
	byTable := make([]float64, len(c.Tables))
	for t, table := range c.Tables {
		for _, feature := range table {
			if feature != None {
				byTable[t] = max(byTable[t], largest(n.Row(int(feature))))
			}
		}
	}
	for _, t := range c.Lookups {
		reach += byTable[t]
	}
	step := stepFor(reach, float64(math.MaxInt16-len(c.Lookups)))
	rows := c.rowsOf(n.Weights, n.Hidden, step)
	for i, p := range c.Phases {
		head, total := n.Head(p.Stage), 0.0
		for _, w := range head.Outputs {
			total += math.Abs(w)
		}
		outputStep := stepFor(total, math.MaxInt16)
		c.phases[i].network = network{rows: rows, biases: make([]int16, c.width), outputs: make([]int16, c.width)}
		round(c.phases[i].biases, biases[i], step)
		round(c.phases[i].outputs, head.Outputs, outputStep)
		c.setOutput(i, step*outputStep, head.Offset[0])
	}
}

// network keeps the weights as they are, and rounds each unit once, not each product.
func (c *compiler) network() {
	m := c.source
	layers := nn.ShapeOf(m.Features, m.Features.Spec().StageCount(), m.Network.Layers, false, 0).Layout().Layers
	first, value := layers[0], layers[len(layers)-1]
	shared := network{rows: c.rowsOf(m.Weights, first.Width, nn.WeightUnit), outputs: make([]int16, value.Inputs)}
	for _, l := range layers[1 : len(layers)-1] {
		shared.layers = append(shared.layers, newDense(l, m.Weights[l.Offset:]))
	}
	column, unit := nn.WinOutput, 1.0
	if m.Target == eval.StoneDiff {
		column, unit = nn.StonesOutput, nn.StoneScale
	}
	outputs := m.Weights[value.Offset+column:]
	for i := range shared.outputs {
		round(shared.outputs[i:], outputs[i*value.Width:][:1], nn.WeightUnit)
	}
	for i, p := range c.Phases {
		shared.biases = make([]int16, first.Width)
		round(shared.biases, p.withFeatures(m.Weights[(first.Inputs+p.Stage)*first.Width:][:first.Width], m.Weights), nn.WeightUnit)
		c.phases[i].network = shared
		c.setOutput(i, unit*nn.WeightUnit*nn.WeightUnit, unit*outputs[value.Inputs*value.Width])
	}
}

func newDense(l nn.Layer, weights []float64) dense {
	matrix := make([]int16, l.Rows*l.Width)
	round(matrix, weights[:len(matrix)], nn.WeightUnit)
	d := dense{weights: make([]int16, 0, l.Inputs*l.Width)}
	for first := 0; first < l.Width; first += block {
		for k := 0; k < l.Inputs; k += 2 {
			for unit := first; unit < first+block; unit++ {
				d.weights = append(d.weights, matrix[k*l.Width+unit], matrix[(k+1)*l.Width+unit])
			}
		}
	}
	for _, bias := range matrix[l.Inputs*l.Width:] {
		d.biases = append(d.biases, int32(bias)<<denseShift+1<<(denseShift-1))
	}
	return d
}
