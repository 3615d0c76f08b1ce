package rows

import (
	"math"
	"slices"
	"unsafe"
)

// AppendPositives appends an entry for each number above 0, whose count must be a multiple
// of [Multiple]. The entry of an integer holds its bits.
func AppendPositives[T float32 | int32](entries []Entry, numbers []T) []Entry {
	check(len(numbers), len(numbers), nil)
	before := len(entries)
	entries = slices.Grow(entries, len(numbers))[:before+len(numbers)]
	return entries[:before+positives(entries[before:], unsafe.Slice((*float32)(unsafe.Pointer(&numbers[0])), len(numbers)))]
}

// AppendPositivesFixed is [AppendPositives] for integers that count some unit.
func AppendPositivesFixed(entries []Entry, numbers []int16, unit float32) []Entry {
	check(len(numbers), len(numbers), nil)
	before := len(entries)
	entries = slices.Grow(entries, len(numbers))[:before+len(numbers)]
	return entries[:before+positivesFixed(entries[before:], numbers, unit)]
}

// AppendAbove appends an entry for each number above a bound, with how far above it is.
func AppendAbove(entries []Entry, numbers []float32, bound float32) []Entry {
	before := len(entries)
	entries = slices.Grow(entries, len(numbers))[:before+len(numbers)]
	return entries[:before+above(entries[before:], numbers, bound)]
}

// portableAbove leaves out the first numbers.
func portableAbove(room []Entry, numbers []float32, bound float32, first int) (n int) {
	for i := first; i < len(numbers); i++ {
		excess := numbers[i] - bound
		room[n] = Entry{int32(i), excess}
		n += int(uint64(-int64(int32(math.Float32bits(excess)))) >> 63)
	}
	return n
}

func portablePositivesFixed(room []Entry, numbers []int16, unit float32) (n int) {
	for i, number := range numbers {
		room[n] = Entry{int32(i), unit * float32(number)}
		n += int(uint64(-int64(number)) >> 63)
	}
	return n
}

// portablePositives has no branch, since one would be mispredicted on every other number.
func portablePositives(room []Entry, numbers []float32) (n int) {
	for i, value := range numbers {
		room[n] = Entry{int32(i), value}
		n += int(uint64(-int64(int32(math.Float32bits(value)))) >> 63)
	}
	return n
}

// portableHighestIndex takes a negative index for a very high one.
func portableHighestIndex(entries []Entry) (highest uint32) {
	for _, e := range entries {
		highest = max(highest, uint32(e.Index))
	}
	return highest
}
