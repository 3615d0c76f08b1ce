package pack

import (
	"encoding/base64"
	"encoding/binary"
	"errors"
	"math"
)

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
