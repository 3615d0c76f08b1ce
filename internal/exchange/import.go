package exchange

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nlpodyssey/safetensors"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/nn"
	"github.com/evallab/evallab/internal/program/registry"
)

// Import turns a safetensors file into the content of a model file. The warnings say
// what it ignored, rounded or doubts.
func Import(file []byte) (model []byte, warnings []string, err error) {
	stored, values, err := open(file)
	if err != nil {
		return nil, nil, err
	}
	d, unknown, err := parseMetadata(values)
	if err != nil {
		return nil, nil, err
	}
	for _, name := range unknown {
		warnings = append(warnings, fmt.Sprintf("the metadata %s is not used", text.Quote(name)))
	}
	m, err := d.model()
	if err != nil {
		return nil, nil, err
	}
	if err := readWeights(m, stored, d.architecture); err != nil {
		return nil, nil, err
	}
	if slices.ContainsFunc(m.Sigmoids, func(s eval.Sigmoid) bool { return s.Slope < 0 }) {
		warnings = append(warnings, "a sigmoid has a negative slope, and a search still takes a higher output for better")
	}
	if m.Search != nil && m.Search.Exploration == 0 {
		warnings = append(warnings, "the search has no exploration, so PUCT will try few moves; null plays by alpha-beta")
	}
	if rounded := quantise(m); rounded > 0 {
		warnings = append(warnings, fmt.Sprintf("a network's weights are multiples of 1/%v, so %d had to be rounded", 1/nn.WeightUnit, rounded))
	}
	if model, err = m.Encode(); err != nil {
		return nil, nil, err
	}
	// Decoding also checks the model against its game.
	if _, err := registry.DecodeModel(model, nil); err != nil {
		return nil, nil, err
	}
	return model, warnings, nil
}

// readWeights checks every shape first, so that it allocates only as many weights as the file holds.
func readWeights(m *eval.Model, stored safetensors.SafeTensors, architecture string) error {
	tensors, size := tensorsOf(m)
	var names []string
	for _, t := range tensors {
		names = append(names, t.name)
	}
	expected := fmt.Sprintf("the architecture %s has %s", architecture, strings.Join(names, ", "))
	for _, name := range slices.Sorted(slices.Values(stored.Names())) {
		if !slices.Contains(names, name) {
			return fmt.Errorf("the tensor %s is not expected: %s", text.Quote(name), expected)
		}
	}
	for _, t := range tensors {
		view, found := stored.Tensor(t.name)
		if !found {
			return fmt.Errorf("the tensor %q is missing: %s", t.name, expected)
		} else if err := t.check(view, m.Network != nil); err != nil {
			return err
		}
	}
	limit := nn.MaxMagnitude
	if m.Network != nil {
		limit = nn.WeightLimit
	}
	m.Weights = make([]float64, size)
	for _, t := range tensors {
		view, _ := stored.Tensor(t.name)
		if err := t.read(m.Weights, view, limit); err != nil {
			return err
		}
	}
	return nil
}

func (t tensor) check(view safetensors.TensorView, quantised bool) error {
	switch kind := view.DType(); {
	case t.bits > 0 && kind != integerTypes[t.bits]:
		return fmt.Errorf("the tensor %q has the type %v, and must have %v", t.name, kind, integerTypes[t.bits])
	case t.bits > 0, kind == safetensors.F64, kind == safetensors.F32, kind == safetensors.I16 && quantised:
	case quantised:
		return fmt.Errorf("the tensor %q has the type %v, and must have I16, F32 or F64", t.name, kind)
	default:
		return fmt.Errorf("the tensor %q has the type %v, and must have F32 or F64", t.name, kind)
	}
	shape, advice := view.Shape(), ""
	if slices.Equal(shape, t.shape) {
		return nil
	} else if len(shape) == 2 && slices.Equal([]uint64{shape[1], shape[0]}, t.shape) {
		advice = "; transpose it"
	}
	return fmt.Errorf("the tensor %q has the shape %.60s, and must have %s%s", t.name, formatShape(shape), formatShape(t.shape), advice)
}

func (t tensor) read(weights []float64, view safetensors.TensorView, limit float64) error {
	for number, index := range t.indices() {
		switch weights[index] = t.valueAt(view, number); {
		case math.IsNaN(weights[index]) || math.IsInf(weights[index], 0):
			return fmt.Errorf("%s is %v, and a weight must be finite", t.element(number), weights[index])
		case math.Abs(weights[index]) > limit:
			return fmt.Errorf("%s stands for %v, and a weight of this model must be from %v to %v", t.element(number), weights[index], -limit, limit)
		}
	}
	return nil
}

func (t tensor) valueAt(view safetensors.TensorView, number int) float64 {
	if t.bits > 0 {
		return integerAt(view.Data(), number, t.bits)
	}
	switch data := view.Data(); view.DType() {
	case safetensors.I16:
		return float64(int16(binary.LittleEndian.Uint16(data[2*number:]))) * nn.WeightUnit
	case safetensors.F32:
		return float64(math.Float32frombits(binary.LittleEndian.Uint32(data[4*number:])))
	default:
		return math.Float64frombits(binary.LittleEndian.Uint64(data[8*number:]))
	}
}

// quantise rounds a network's weights, and counts those that change.
func quantise(m *eval.Model) (rounded int) {
	if m.Network == nil {
		return 0
	}
	for i, w := range m.Weights {
		if m.Weights[i] = nn.Quantise(w); m.Weights[i] != w {
			rounded++
		}
	}
	return rounded
}
