package strictmath

import (
	"math"
	"math/rand/v2"
)

// ziggurat covers a falling density with layers of equal area: Marsaglia and Tsang, "The
// ziggurat method for generating random variables". Layer 0 is the base, with the tail.
type ziggurat struct {
	density func(x float64) float64
	layers  []layer
}

type layer struct {
	// sure bounds the random integers that lie under the density for certain.
	sure uint32
	// scale turns such an integer into x, and height is the density at the layer's edge.
	scale, height float32
}

// Where the tails start.
const (
	normalTail      = 3.442619855899
	exponentialTail = 7.69711747013104972
)

var (
	normal = newZiggurat(128, 1<<31, normalTail, 9.91256303526217e-3,
		func(x float64) float64 { return Exp(-0.5 * x * x) },
		func(height float64) float64 { return math.Sqrt(-2 * Log(height)) })
	exponential = newZiggurat(256, 1<<32, exponentialTail, 3.949659822581572e-3,
		func(x float64) float64 { return Exp(-x) },
		func(height float64) float64 { return -Log(height) })
)

// newZiggurat stacks layers of an area from the tail upwards, for random integers below a limit.
func newZiggurat(count int, limit, tail, area float64, density, inverse func(float64) float64) ziggurat {
	layers := make([]layer, count)
	base := area / density(tail)
	layers[0] = layer{uint32(tail / base * limit), float32(base / limit), 1}
	for i, edge := count-1, tail; i > 0; i-- {
		above := 0.0
		if i > 1 {
			above = inverse(area/edge + density(edge))
		}
		layers[i] = layer{uint32(above / edge * limit), float32(edge / limit), float32(density(edge))}
		edge = above
	}
	return ziggurat{density, layers}
}

// accepts draws a height in a layer, and reports whether it lies under the density at x.
func (z *ziggurat) accepts(random *rand.Rand, i int, x float64) bool {
	bottom, top := z.layers[i].height, z.layers[i-1].height
	return bottom+float32(float32(random.Float64())*(top-bottom)) < float32(z.density(x))
}

// NormFloat64 draws from the standard normal distribution.
func NormFloat64(random *rand.Rand) float64 {
	for {
		bits := random.Uint64()
		integer, i := int64(int32(bits)), int(bits>>32)%128
		x := float64(float64(integer) * float64(normal.layers[i].scale))
		switch {
		case max(integer, -integer) < int64(normal.layers[i].sure):
			return x
		case i == 0:
			return math.Copysign(drawNormalTail(random), x)
		case normal.accepts(random, i, x):
			return x
		}
	}
}

func drawNormalTail(random *rand.Rand) float64 {
	for {
		beyond := float64(-Log(random.Float64()) * (1 / normalTail))
		if -2*Log(random.Float64()) >= beyond*beyond {
			return normalTail + beyond
		}
	}
}

// ExpFloat64 draws from the exponential distribution with a mean of 1.
func ExpFloat64(random *rand.Rand) float64 {
	for {
		bits := random.Uint64()
		integer, i := uint32(bits), int(uint8(bits>>32))
		x := float64(float64(integer) * float64(exponential.layers[i].scale))
		switch {
		case integer < exponential.layers[i].sure:
			return x
		case i == 0:
			return exponentialTail - Log(random.Float64())
		case exponential.accepts(random, i, x):
			return x
		}
	}
}
