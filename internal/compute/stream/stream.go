// Package stream derives every random stream from (seed, step, index), so that
// a result never depends on which worker computed it or when.
package stream

import (
	"math/bits"
	"math/rand/v2"
)

// Seed returns the seed of item index in the named step.
func Seed(seed uint64, step string, index int) uint64 {
	seed = Mix(seed)
	for i := range len(step) {
		seed = Mix(seed ^ uint64(step[i]))
	}
	return Mix(seed ^ Mix(uint64(index)))
}

// New returns the stream of item index in the named step.
func New(seed uint64, step string, index int) *rand.Rand {
	state := Seed(seed, step, index)
	return rand.New(rand.NewPCG(state, Mix(state)))
}

// Mix is a bijection that spreads each bit of x over the whole result: one step
// of Steele, Lea and Flood's SplitMix64.
func Mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// The constants of [Small], which the assembly kernels share.
const (
	SmallStep = 0xa0761d6478bd642f
	SmallMask = 0xe7037ed1a0b428db
)

// Small is a generator of one word, Wang Yi's wyrand, for rollouts: it starts
// in a few cycles and is simple to repeat in assembly.
type Small uint64

// ForRollout returns the generator of the rollout with the given number.
func ForRollout(seed uint64, number int) Small {
	return Small(Mix(Mix(seed) + uint64(number)))
}

// Below returns a number in [0, n), with a bias under n/2^64.
func (s *Small) Below(n int) int {
	*s += SmallStep
	high, low := bits.Mul64(uint64(*s), uint64(*s)^SmallMask)
	scaled, _ := bits.Mul64(high^low, uint64(n))
	return int(scaled)
}
