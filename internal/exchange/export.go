package exchange

import (
	"encoding/binary"
	"math"

	"github.com/nlpodyssey/safetensors"

	"github.com/evallab/evallab/eval"
)

// Export returns a model as a safetensors file: a network's weights as int16, an NNUE's as its own integers, and any others as float64.
func Export(m *eval.Model) ([]byte, error) {
	values, err := metadataOf(m).format()
	if err != nil {
		return nil, err
	}
	views := map[string]safetensors.TensorView{}
	tensors, _ := tensorsOf(m)
	for _, t := range tensors {
		kind, data := t.encode(m)
		if views[t.name], err = safetensors.NewTensorView(kind, t.shape, data); err != nil {
			return nil, err
		}
	}
	return safetensors.Serialize(views, values)
}

func (t tensor) encode(m *eval.Model) (kind safetensors.DType, data []byte) {
	if t.bits > 0 {
		return integerTypes[t.bits], appendIntegers(nil, m.Weights[t.offset:][:int(t.shape[0])*t.columns()], t.bits)
	}
	if kind = safetensors.F64; m.Network != nil {
		kind = safetensors.I16
	}
	data = make([]byte, 0, int(t.shape[0]*kind.Size())*t.columns())
	for _, index := range t.indices() {
		if kind == safetensors.I16 {
			data = binary.LittleEndian.AppendUint16(data, uint16(int16(m.Weights[index]/fixedPoint.Unit)))
		} else {
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(m.Weights[index]))
		}
	}
	return kind, data
}
