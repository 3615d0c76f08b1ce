package main

import (
	"strings"

	"github.com/evallab/evallab/internal/compute/neon"
)

// arm is the machine of NEON.
type arm struct{}

var _ machine[neon.R, neon.V] = arm{}

func (arm) function(name string, parameters []string, body func()) {
	var names []string
	for _, p := range parameters {
		names = append(names, strings.TrimPrefix(p, "*"))
	}
	neon.Function(name, names...)
	body()
	neon.RET()
}

func (arm) word(name string) neon.R    { return neon.Param(name) }
func (arm) pointer(name string) neon.R { return neon.Param(name) }
func (arm) base(slice string) neon.R   { return neon.Param(slice + "_base") }
func (arm) length(slice string) neon.R { return neon.Param(slice + "_len") }

func (arm) repeat(count neon.R, body func()) {
	done := neon.NewLabel("done")
	neon.CBZ(count, done)
	neon.Repeat(count, 1, body)
	done.Here()
}

func (arm) constant(n int) neon.R       { return neon.MOV(neon.Imm(n)) }
func (arm) copyOf(r neon.R) neon.R      { return neon.MOV(r) }
func (arm) plus(a, b neon.R) neon.R     { return neon.ADD(a, b) }
func (arm) minus(a, b neon.R) neon.R    { return neon.SUB(a, b) }
func (arm) lowBit(r neon.R) neon.R      { return neon.AND(r, neon.Imm(1)) }
func (arm) advance(r neon.R, bytes int) { r.Advance(bytes) }
func (arm) advanceBy(r, bytes neon.R)   { r.Set(neon.ADD(r, bytes)) }

func (arm) shifted(r neon.R, left int) neon.R {
	if left < 0 {
		return neon.LSR(r, neon.Imm(-left))
	}
	return neon.LSL(r, neon.Imm(left))
}

func (arm) loadUnsigned(from neon.R, offset, bytes int) neon.R {
	return map[int]func(neon.Mem) neon.R{1: neon.Load8, 2: neon.Load16, 4: neon.Load32}[bytes](from.At(offset))
}

func (arm) vectorBytes() int { return neon.VectorBytes }

func (arm) groupShift() int                       { return 1 }
func (arm) load(from neon.R, offset int) neon.V   { return neon.VLoad(from.At(offset)) }
func (arm) hold(v neon.V) neon.V                  { return v }
func (arm) store(to neon.R, offset int, v neon.V) { neon.VStore(to.At(offset), v) }
func (arm) broadcast(from neon.R) neon.V          { return neon.VLD1R(neon.S4, from) }

func (arm) fill(bits uint32) neon.V {
	if bits == 0 {
		return neon.VMOVI(0)
	}
	return neon.VDUP(neon.S4, neon.MOV(neon.Imm(bits)))
}

func (arm) add(a, b neon.V) neon.V      { return neon.VFADD(a, b) }
func (arm) multiply(a, b neon.V) neon.V { return neon.VFMUL(a, b) }
func (arm) accumulate(sum, v neon.V)    { sum.Set(neon.VFADD(sum, v)) }

// clamp and keepBetween compare the bits, which order floats as their values do from 0 up.
func (arm) clamp(v, low, high neon.V) neon.V {
	return neon.VSMIN(neon.S4, neon.VSMAX(neon.S4, v, low), high)
}

func (arm) keepBetween(v, x, low, high neon.V) neon.V {
	return neon.VAND(v, neon.VAND(neon.VCMHI(neon.S4, x, low), neon.VCMHI(neon.S4, high, x)))
}

func (arm) addFixed(a, b neon.V) neon.V      { return neon.VSQADD(neon.H8, a, b) }
func (arm) multiplyFixed(a, b neon.V) neon.V { return neon.VSQRDMULH(neon.H8, a, b) }
func (arm) accumulateFixed(sum, v neon.V)    { sum.Set(neon.VSQADD(neon.H8, sum, v)) }

func (arm) clampFixed(v, low, high neon.V) neon.V {
	return neon.VSMIN(neon.H8, neon.VSMAX(neon.H8, v, low), high)
}

const rowVectors = fixedBytes / neon.VectorBytes

func (a arm) mix(filtered, weights neon.R, cells int) (products [][]neon.V) {
	sums := make([][2 * rowVectors]neon.V, cells)
	for cell := range sums {
		for i := range sums[cell] {
			sums[cell][i] = a.fill(1 << 7)
		}
	}
	input, row := neon.MOV(filtered), neon.ADD(weights, neon.Imm(weightsField))
	neon.Repeat(a.constant(channels), 1, func() {
		rowWeights := neon.VLoadN(row.At(0), rowVectors)
		for cell := range sums {
			x := neon.VLD1R(neon.H8, neon.ADD(input, neon.Imm(cell*fixedBytes)))
			for i, w := range rowWeights {
				neon.VSMLAL(neon.H8, sums[cell][2*i], w, x)
				neon.VSMLAL2(neon.H8, sums[cell][2*i+1], w, x)
			}
		}
		input.Advance(2)
		row.Advance(fixedBytes)
	})
	for _, s := range sums {
		row := make([]neon.V, rowVectors)
		for i := range row {
			row[i] = neon.VSQXTN(neon.H8, neon.VSSHR(neon.S4, s[2*i], 8))
			neon.VSQXTN2(neon.H8, row[i], neon.VSSHR(neon.S4, s[2*i+1], 8))
		}
		products = append(products, row)
	}
	return products
}

func (arm) score(to, cell, head neon.R) {
	activations := neon.VLoadN(cell.At(0), rowVectors)
	var sums [scores]neon.V
	for i := range sums {
		sums[i] = neon.VMOVI(0)
		for k, w := range neon.VLoadN(head.At(i*fixedBytes), rowVectors) {
			neon.VSMLAL(neon.H8, sums[i], w, activations[k])
			neon.VSMLAL2(neon.H8, sums[i], w, activations[k])
		}
	}
	all := neon.VADDP(neon.S4, neon.VADDP(neon.S4, sums[0], sums[1]), neon.VADDP(neon.S4, sums[2], sums[3]))
	neon.Store64(to.At(0), neon.VUMOV(neon.D2, neon.VSQXTN(neon.H8, neon.VSSHR(neon.S4, all, 10)), 0))
}
