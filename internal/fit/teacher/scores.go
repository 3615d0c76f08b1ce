package teacher

import (
	"encoding/base64"
	"encoding/binary"
	"errors"
	"math"
)

// Mate is the score of a game that a search finds won. No other is above maxScore.
const (
	Mate     = 32_000
	maxScore = 30_000
)

func scoreOf(centipawns float64) int16 {
	if math.IsInf(centipawns, 0) {
		return int16(math.Copysign(Mate, centipawns))
	}
	return int16(math.Round(max(-maxScore, min(maxScore, centipawns))))
}

// Scores is centipawns. JSON holds them as little-endian int16s in base64, which is quick to read in every pass.
type Scores []int16

// MarshalText implements [encoding.TextMarshaler].
func (s Scores) MarshalText() ([]byte, error) {
	data, err := binary.Append(nil, binary.LittleEndian, []int16(s))
	return base64.StdEncoding.AppendEncode(nil, data), err
}

// UnmarshalText reads what MarshalText wrote.
func (s *Scores) UnmarshalText(text []byte) error {
	data, err := base64.StdEncoding.AppendDecode(nil, text)
	if err != nil || len(data)%2 != 0 {
		return errors.New("a list of scores is malformed")
	}
	*s = make(Scores, len(data)/2)
	_, err = binary.Decode(data, binary.LittleEndian, []int16(*s))
	return err
}
