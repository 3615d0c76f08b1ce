package dataset

import (
	"encoding/binary"
	"math"
)

// Draws is how many moves stand for the policy of one position.
const Draws = 8

// Choices holds the policy target of each position of a game: a sample of moves,
// each by its place in the order of AppendMoves. It may be shorter than the game.
type Choices []byte

const (
	choiceBytes = 2 * Draws
	noChoice    = math.MaxUint16
)

// At returns a position's sample, if it has one.
func (c Choices) At(i int) (drawn [Draws]uint16, found bool) {
	if (i+1)*choiceBytes > len(c) {
		return drawn, false
	}
	for k := range drawn {
		drawn[k] = binary.LittleEndian.Uint16(c[i*choiceBytes+2*k:])
	}
	return drawn, drawn[0] != noChoice
}

// Append adds the sample of a position that comes after all so far.
func (c *Choices) Append(i int, drawn [Draws]uint16) {
	for len(*c) < i*choiceBytes {
		*c = binary.LittleEndian.AppendUint16(*c, noChoice)
	}
	for _, move := range drawn {
		*c = binary.LittleEndian.AppendUint16(*c, move)
	}
}
