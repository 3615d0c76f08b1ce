// Package pack stores long lists of weights compactly and without loss.
//
// It uses no compressor, whose output could change with the release of Go.
package pack

import (
	"encoding/base64"
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
)

// Weights is a packed list. JSON holds its byte slices in base64.
type Weights struct {
	Count int `json:"count"`
	// Default is the value of every weight that is not listed.
	Default float64 `json:"usual"`
	// Listed has a bit for each weight, lowest bit first.
	Listed []byte `json:"listed"`
	// Values holds the listed weights: as signed varints that count Units, or if
	// Unit is 0 as little-endian float64s.
	Unit   float64 `json:"unit"`
	Values []byte  `json:"values"`
}

// Pack packs finite weights.
func Pack(weights []float64) Weights {
	p := Weights{Count: len(weights), Default: majority(weights), Listed: make([]byte, (len(weights)+7)/8), Unit: unitOf(weights), Values: []byte{}}
	for i, w := range weights {
		if w == p.Default {
			continue
		}
		if p.Listed[i/8] |= 1 << (i % 8); p.Unit == 0 {
			p.Values = binary.LittleEndian.AppendUint64(p.Values, math.Float64bits(w))
		} else {
			p.Values = binary.AppendVarint(p.Values, int64(w/p.Unit))
		}
	}
	return p
}

// majority returns the value that most weights have, or 0 if there is none.
func majority(weights []float64) (candidate float64) {
	lead, votes := 0, 0
	for _, w := range weights { // Boyer and Moore's vote
		if lead == 0 {
			candidate = w
		}
		if w == candidate {
			lead++
		} else {
			lead--
		}
	}
	for _, w := range weights {
		if w == candidate {
			votes++
		}
	}
	if 2*votes <= len(weights) || candidate == 0 {
		return 0
	}
	return candidate
}

// unitOf returns the largest power of two, up to 1, that all weights are modest
// multiples of, or 0 if there is none.
func unitOf(weights []float64) float64 {
	const limit = 1 << 30
	perUnit, largest := 1.0, 0.0
	for _, w := range weights {
		largest = max(largest, math.Abs(w))
		for perUnit <= limit && w*perUnit != math.Trunc(w*perUnit) {
			perUnit *= 2
		}
	}
	if perUnit > limit || largest*perUnit > limit {
		return 0
	}
	return 1 / perUnit
}

var errMismatch = errors.New("the packed weights do not match their count")

// Unpack returns the weights.
func (p Weights) Unpack() ([]float64, error) {
	if p.Count < 0 || len(p.Listed) != (p.Count+7)/8 {
		return nil, errMismatch
	}
	weights, values := make([]float64, p.Count), p.Values
	if p.Default != 0 {
		for i := range weights {
			weights[i] = p.Default
		}
	}
	for i, listed := range p.Listed {
		for ; listed != 0; listed &= listed - 1 {
			w, size := p.first(values)
			index := 8*i + bits.TrailingZeros8(listed)
			if size <= 0 || index >= p.Count {
				return nil, errMismatch
			}
			weights[index], values = w, values[size:]
		}
	}
	if len(values) > 0 {
		return nil, errMismatch
	}
	return weights, nil
}

// first returns the first of the values, and its size, which is not above 0 on an error.
func (p Weights) first(values []byte) (w float64, size int) {
	if p.Unit != 0 {
		units, size := binary.Varint(values)
		return float64(units) * p.Unit, size
	}
	if len(values) < 8 {
		return 0, 0
	}
	return math.Float64frombits(binary.LittleEndian.Uint64(values)), 8
}

// Exact is a list of any numbers that JSON holds bit for bit, as little-endian
// float64s in base64. It is quick to write, and no smaller than the numbers.
type Exact []float64

// Bytes returns the numbers' bits.
func (e Exact) Bytes() []byte {
	data := make([]byte, 0, 8*len(e))
	for _, x := range e {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
	}
	return data
}

// MarshalText implements [encoding.TextMarshaler].
func (e Exact) MarshalText() ([]byte, error) {
	return base64.StdEncoding.AppendEncode(nil, e.Bytes()), nil
}

// UnmarshalText reads what MarshalText wrote.
func (e *Exact) UnmarshalText(text []byte) error {
	data, err := base64.StdEncoding.AppendDecode(nil, text)
	if err != nil || len(data)%8 != 0 {
		return errors.New("a list of numbers is malformed")
	}
	*e = make(Exact, len(data)/8)
	for i := range *e {
		(*e)[i] = math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:]))
	}
	return nil
}
