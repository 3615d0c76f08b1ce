package dataset

import (
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Column holds a value for each position of a game, or NaN where there is none.
// It may be shorter than the game.
type Column []float32

// At returns a value, or NaN.
func (c Column) At(i int) float64 {
	if i >= len(c) {
		return math.NaN()
	}
	return float64(c[i])
}

// Set stores a value, and lengthens the column if need be.
func (c *Column) Set(i int, value float64) {
	*c = slices.Grow(*c, max(0, i+1-len(*c)))
	for len(*c) <= i {
		*c = append(*c, float32(math.NaN()))
	}
	(*c)[i] = float32(value)
}

func (c Column) over(under Column) Column {
	if len(c) == 0 {
		return under
	}
	merged := slices.Clone(under)
	for i, value := range slices.Backward(c) {
		if !math.IsNaN(float64(value)) {
			merged.Set(i, float64(value))
		}
	}
	return merged
}

func (c Column) appendBinary(data []byte) []byte {
	for _, value := range c {
		data = binary.LittleEndian.AppendUint32(data, math.Float32bits(value))
	}
	return data
}

// MarshalText writes the number of NaNs at the start, a colon, and the rest as
// little-endian float32s in base64, since JSON has no NaN.
func (c Column) MarshalText() ([]byte, error) {
	first := 0
	for first < len(c) && math.IsNaN(c.At(first)) {
		first++
	}
	return base64.StdEncoding.AppendEncode(fmt.Appendf(nil, "%d:", first), c[first:].appendBinary(nil)), nil
}

// UnmarshalText reads what MarshalText wrote.
func (c *Column) UnmarshalText(text []byte) error {
	count, rest, _ := strings.Cut(string(text), ":")
	first, errCount := strconv.ParseUint(count, 10, 16)
	data, err := base64.StdEncoding.DecodeString(rest)
	if errCount != nil || err != nil || len(data)%4 != 0 {
		return errors.New("a column of labels is malformed")
	}
	*c = nil
	for i := len(data)/4 - 1; i >= 0; i-- {
		c.Set(int(first)+i, float64(math.Float32frombits(binary.LittleEndian.Uint32(data[4*i:]))))
	}
	return nil
}

// Any reports whether the column holds a value.
func (c Column) Any() bool {
	return slices.ContainsFunc(c, func(value float32) bool { return !math.IsNaN(float64(value)) })
}
