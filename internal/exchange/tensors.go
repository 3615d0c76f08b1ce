// Package exchange writes models and features in formats that other programs read, and reads
// weights back: safetensors and YaneuraOu's nn.bin for models, and SciPy's sparse .npz for features.
// docs/models.md and docs/nnue.md specify them. Subpackage npz writes NumPy's archives.
package exchange

import (
	"fmt"
	"iter"

	"github.com/nlpodyssey/safetensors"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/eval/policy"
	"github.com/evallab/evallab/internal/nn"
	"github.com/evallab/evallab/internal/nn/nnue"
	"github.com/evallab/evallab/internal/nn/trunk"
)

// tensor is a named vector or matrix within a model's flat weights.
type tensor struct {
	name  string
	shape []uint64
	// Its first weight is at offset, and each step along its first axis moves on by stride.
	offset, stride int
	// bits, unless 0, says that its weights are signed integers of that size.
	bits int
}

func vector(name string, length, offset, stride int) tensor {
	return tensor{name, []uint64{uint64(length)}, offset, stride, 0}
}

func matrix(name string, rows, columns, offset, stride int) tensor {
	return tensor{name, []uint64{uint64(rows), uint64(columns)}, offset, stride, 0}
}

func (t tensor) columns() int {
	if len(t.shape) == 1 {
		return 1
	}
	return int(t.shape[1])
}

// indices yields each element's number in row-major order, and its index in the flat weights.
func (t tensor) indices() iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		columns := t.columns()
		for row := range int(t.shape[0]) {
			for column := range columns {
				if !yield(row*columns+column, t.offset+row*t.stride+column) {
					return
				}
			}
		}
	}
}

// element names one as NumPy would.
func (t tensor) element(number int) string {
	if len(t.shape) == 1 {
		return fmt.Sprintf("%s[%d]", t.name, number)
	}
	return fmt.Sprintf("%s[%d, %d]", t.name, number/t.columns(), number%t.columns())
}

// tensorsOf cuts a model's weights into tensors, and counts the weights. It does not read them.
func tensorsOf(m *eval.Model) (tensors []tensor, size int) {
	inputs, stages := eval.StageSize(m.Features), m.Features.Spec().StageCount()
	switch {
	case m.NNUE != nil:
		return nnueTensors(nnue.LayoutOf(inputs))
	case m.Network != nil:
		return networkTensors(shapeOf(m))
	case m.Hidden > 0:
		units := m.Hidden
		heads, headSize := inputs*units, 2*units+1
		return []tensor{
			matrix("hidden.weight", inputs, units, 0, units),
			matrix("hidden.bias", stages, units, heads, headSize),
			matrix("output.weight", stages, units, heads+units, headSize),
			vector("output.bias", stages, heads+2*units, headSize),
		}, nn.PerceptronSize(inputs, units, stages)
	default:
		return []tensor{vector("weights", m.Features.Size(), 0, 1)}, m.Features.Size()
	}
}

func nnueTensors(layout nnue.Layout) (tensors []tensor, size int) {
	for _, t := range layout {
		next := matrix(t.Name, t.Rows, t.Columns, t.Offset, t.Columns)
		if t.Rows == 0 {
			next = vector(t.Name, t.Columns, t.Offset, 1)
		}
		next.bits = t.Bits
		tensors = append(tensors, next)
	}
	return tensors, layout.Size()
}

var integerTypes = map[int]safetensors.DType{8: safetensors.I8, 16: safetensors.I16, 32: safetensors.I32}

func shapeOf(m *eval.Model) nn.Shape {
	return nn.ShapeOf(m.Features, m.Features.Spec().StageCount(), m.Network.Layers, m.Network.Policy, m.Network.Blocks)
}

// networkTensors leaves out the columns that only pad a row for the kernels.
func networkTensors(shape nn.Shape) (tensors []tensor, size int) {
	add := func(name string, l nn.Layer, columns int) {
		tensors = append(tensors,
			matrix(name+".weight", l.Inputs, columns, l.Offset, l.Width),
			vector(name+".bias", columns, l.Offset+l.Inputs*l.Width, 1))
	}
	layout := shape.Layout()
	for i, units := range shape.Hidden {
		add(fmt.Sprint("layers.", i), layout.Layers[i], units)
	}
	// The first layer has biases for each stage.
	tensors[1] = matrix(tensors[1].name, shape.Stages, shape.Hidden[0], tensors[1].offset, layout.Layers[0].Width)
	add("value", layout.Layers[len(shape.Hidden)], nn.StonesOutput+1)
	if shape.Policy != nil {
		outputs, patterns := shape.Policy.PolicySize()
		add("policy", layout.Policy, policy.Roles*outputs)
		tensors = append(tensors, matrix("policy.patterns", patterns, policy.Roles, layout.Patterns.Offset, policy.Roles))
	}
	if shape.Blocks > 0 {
		tensors = append(tensors, trunkTensors(shape.Trunk(), layout)...)
	}
	return tensors, layout.Size
}

func trunkTensors(shape trunk.Shape, layout nn.Layout) []tensor {
	at, first := shape.Offsets(), layout.Layers[0]
	rows := func(name string, count, offset int) tensor {
		return matrix("trunk."+name, count, trunk.Channels, layout.Trunk.Offset+offset, trunk.Channels)
	}
	tensors := []tensor{rows("embeddings", len(at.Embeddings), 0)}
	for i, b := range at.Blocks {
		tensors = append(tensors,
			rows(fmt.Sprint(i, ".depthwise"), trunk.Taps, b.Depthwise[0]),
			rows(fmt.Sprint(i, ".pointwise"), trunk.Channels, b.Pointwise[0]),
			vector(fmt.Sprint("trunk.", i, ".bias"), trunk.Channels, layout.Trunk.Offset+*b.Bias, 1))
	}
	return append(tensors, rows("head", trunk.Scores, at.Head[0]),
		matrix("layers.0.pooled", trunk.Channels, first.Width, layout.Pooled*first.Width, first.Width))
}
