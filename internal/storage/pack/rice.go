package pack

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
)

// Rice is a list of whole multiples of a unit, in Rice codes. Where most are small, it takes half
// the room of [Weights]. docs/models.md gives the order of its bits.
type Rice struct {
	Count int     `json:"count"`
	Unit  float64 `json:"unit"`
	Bits  []byte  `json:"bits"`
}

// Each block of weights has its own parameter, and leaves out the low zero bits that all of them share.
const (
	blockSize = 32
	fieldBits = 5
	// allZero is the parameter of a block that has no codes.
	allZero = 1<<fieldBits - 1
)

// NewRice reports false for weights that are no modest multiples of a power of two.
func NewRice(weights []float64) (r Rice, ok bool) {
	r = Rice{Count: len(weights), Unit: unitOf(weights)}
	if r.Unit == 0 {
		return Rice{}, false
	}
	w := bitWriter{bytes: []byte{}}
	for from := 0; from < len(weights); from += blockSize {
		w.writeBlock(weights[from:min(len(weights), from+blockSize)], r.Unit)
	}
	r.Bits = w.bytes
	return r, true
}

type bitWriter struct {
	bytes []byte
	count int
}

// write appends the low bits of a number, lowest first.
func (w *bitWriter) write(number uint64, n int) {
	for n > 0 {
		used := w.count % 8
		if used == 0 {
			w.bytes = append(w.bytes, 0)
		}
		taken := min(n, 8-used)
		w.bytes[len(w.bytes)-1] |= byte(number&(1<<taken-1)) << used
		number, n, w.count = number>>taken, n-taken, w.count+taken
	}
}

func (w *bitWriter) writeBlock(weights []float64, unit float64) {
	var union int64
	for _, weight := range weights {
		union |= int64(weight / unit)
	}
	if union == 0 {
		w.write(allZero, fieldBits)
		return
	}
	var room [blockSize]uint64
	codes, shift := room[:len(weights)], bits.TrailingZeros64(uint64(union))
	for i, weight := range weights {
		units := int64(weight/unit) >> shift
		codes[i] = uint64(units<<1 ^ units>>63)
	}
	k := bestParameter(codes)
	w.write(uint64(k|shift<<fieldBits), 2*fieldBits)
	for _, code := range codes {
		w.write(0, int(code>>k))
		w.write(code<<1|1, k+1)
	}
}

// bestParameter returns the lowest that gives the fewest bits. Their number is convex in it.
func bestParameter(codes []uint64) (k int) {
	for last := uint64(math.MaxUint64); k < allZero; k++ {
		size := uint64(k * len(codes))
		for _, code := range codes {
			size += code >> k
		}
		if size >= last {
			break
		}
		last = size
	}
	return k - 1
}

var errRice = errors.New("the Rice codes do not match their count")

// maxRiceCount bounds the memory of a small file, whose zeros take almost no room.
const maxRiceCount = 1 << 26

// Unpack returns the weights.
func (r Rice) Unpack() ([]float64, error) {
	if r.Count < 0 || r.Count > maxRiceCount || r.Count/blockSize*fieldBits > 8*len(r.Bits) {
		return nil, errRice
	}
	weights, in := make([]float64, r.Count), bitReader{bytes: r.Bits}
	for from := 0; from < len(weights) && !in.overrun(); from += blockSize {
		k := int(in.read(fieldBits))
		if k == allZero {
			continue
		}
		step := math.Ldexp(r.Unit, int(in.read(fieldBits)))
		for i := from; i < min(len(weights), from+blockSize); i++ {
			code := in.zeros()<<k | in.read(k)
			weights[i] = float64(int64(code>>1)^-int64(code&1)) * step
		}
	}
	if (in.count+7)/8 != len(r.Bits) {
		return nil, errRice
	}
	return weights, nil
}

type bitReader struct {
	bytes []byte
	count int
}

func (r *bitReader) overrun() bool { return r.count > 8*len(r.bytes) }

// windowBits is how many a word holds, wherever in a byte they start.
const windowBits = 56

// peek returns the next bits, and zeros beyond the end.
func (r *bitReader) peek() uint64 {
	rest := r.bytes[min(r.count/8, len(r.bytes)):]
	if len(rest) < 8 {
		var padded [8]byte
		copy(padded[:], rest)
		rest = padded[:]
	}
	return binary.LittleEndian.Uint64(rest) >> (r.count % 8)
}

func (r *bitReader) read(n int) uint64 {
	number := r.peek() & (1<<n - 1)
	r.count += n
	return number
}

// zeros counts those before the next one, and skips that too.
func (r *bitReader) zeros() (n uint64) {
	for ; !r.overrun(); n, r.count = n+windowBits, r.count+windowBits {
		if run := bits.TrailingZeros64(r.peek()); run < windowBits {
			r.count += run + 1
			return n + uint64(run)
		}
	}
	return n
}
