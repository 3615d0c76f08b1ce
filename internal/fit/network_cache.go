package fit

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/nn/rows"
)

// inputCache holds the first layer's inputs for the samples that fit. Games are replayed
// once and in order to fill it, which spares a shuffled sample the replay of its game.
//
// An input is its number of entries, and then a word for each: the rise of its index, if its
// value is 1. A count of 2 or more has a word before that, and any other entry is spelled out.
type inputCache []uint16

// cachedWords is the room for the mean sample: 140 bytes.
const cachedWords = 70

// The words from firstCount on are no rises.
const (
	firstCount = spelledOut - 255 // plus a value from 2 to 254 comes before a rise
	spelledOut = math.MaxUint16   // comes before an index and a value of two words each
)

// newInputCache notes in each sample where its input is. Which of them find no room depends
// on the workers, and changes only the speed.
func newInputCache(ctx context.Context, team *parallel.Team, games replayer, samples []sample) inputCache {
	const chunk, jobs = 512, 256 // a job takes chunks until none is left
	cache := inputCache(kernel.HugePages[uint16](cachedWords * (chunk + len(samples))))
	var next, used atomic.Int64
	used.Store(1) // since 0 means not cached
	team.For(jobs, func(int) {
		var input []rows.Entry
		var words []uint16
		var starts [chunk]int
		for r := games; ctx.Err() == nil && used.Load() < int64(len(cache)); {
			first := int(next.Add(chunk)) - chunk
			if first >= len(samples) {
				return
			}
			some := samples[first:min(first+chunk, len(samples))]
			words = words[:0]
			for i := range some {
				input = r.appendInput(input[:0], &some[i])
				starts[i], words = len(words), appendEncoded(words, input)
			}
			if end := int(used.Add(int64(len(words)))); end <= len(cache) {
				copy(cache[end-len(words):], words)
				for i := range some {
					some[i].cached = end - len(words) + starts[i]
				}
			}
		}
	})
	return cache
}

func appendEncoded(words []uint16, input []rows.Entry) []uint16 {
	const longestEntry = 5
	n, index := len(words)+2, int32(0)
	words = slices.Grow(words, 2+longestEntry*len(input))
	words = words[:cap(words)]
	putTwoWords(words[n-2:], uint32(len(input)))
	for _, e := range input {
		switch rise, value := uint32(e.Index-index), math.Float32bits(e.Value); {
		case rise < firstCount && value == math.Float32bits(1):
			words[n], n = uint16(rise), n+1
		case rise < firstCount && e.Value > 1 && e.Value < spelledOut-firstCount && e.Value == float32(int32(e.Value)):
			words[n], words[n+1], n = firstCount+uint16(e.Value), uint16(rise), n+2
		default:
			words[n] = spelledOut
			putTwoWords(words[n+1:], uint32(e.Index))
			putTwoWords(words[n+3:], value)
			n += longestEntry
		}
		index = e.Index
	}
	return words[:n]
}

func putTwoWords(words []uint16, x uint32) { words[0], words[1] = uint16(x), uint16(x>>16) }

// appendInput appends the input at a place.
func (c inputCache) appendInput(entries []rows.Entry, at int) []rows.Entry {
	length, index := int(c.twoWords(at)), int32(0)
	entries = slices.Grow(entries, length)[:len(entries)+length]
	input := entries[len(entries)-length:]
	at += 2
	for i := range input {
		value := float32(1)
		switch word := c[at]; {
		case word < firstCount:
			index, at = index+int32(word), at+1
		case word < spelledOut:
			index, value, at = index+int32(c[at+1]), float32(word-firstCount), at+2
		default:
			index, value, at = int32(c.twoWords(at+1)), math.Float32frombits(c.twoWords(at+3)), at+5
		}
		input[i] = rows.Entry{Index: index, Value: value}
	}
	return entries
}

func (c inputCache) twoWords(at int) uint32 { return uint32(c[at]) | uint32(c[at+1])<<16 }

// touch loads the cache lines of a usual input. Its result means nothing, but must be kept.
func (c inputCache) touch(at int) uint64 {
	const line = 32
	last := len(c) - 1
	return uint64(c[at] + c[min(last, at+line)] + c[min(last, at+2*line)])
}
