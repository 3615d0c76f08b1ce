package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/evallab/evallab/game/othello/internal/board"
)

// boards works on one board, with a lane for each of the four axes.
type boards interface {
	// flips returns those on each axis, given a square's rays.
	flips(own, other vector, rays Mem) vector
	// beyondRuns returns each side's moves, and some squares that are not empty.
	beyondRuns(own, other vector) (moves, replies reg.Register)
}

var axisTables = map[string]Mem{}

// byAxis returns read-only data with a word for each axis, twice over.
func byAxis(name string, word func(step int) uint64) Mem {
	if _, defined := axisTables[name]; !defined {
		axisTables[name] = GLOBL(name, RODATA|NOPTR)
		for lane := range board.Lanes {
			DATA(8*lane, U64(word(board.Steps[lane%len(board.Steps)])))
		}
	}
	return axisTables[name]
}

func steps(times int) Mem {
	return byAxis(fmt.Sprint("steps", times), func(step int) uint64 { return uint64(times * step) })
}

// flippable is the squares on which a disc can be flipped along each axis.
func flippable() Mem {
	return byAxis("flippable", func(step int) uint64 {
		if step == board.Size {
			return math.MaxUint64
		}
		return board.Inner
	})
}

func broadcast(from Op) vector {
	x := YMM()
	VPBROADCASTQ(from, x)
	return x
}

// orLanes returns the bits that any of four lanes has.
func orLanes(x reg.Register) reg.GPVirtual {
	lanes, upper, bits := x.(reg.Vec), XMM(), GP64()
	VEXTRACTI128(Imm(1), lanes.AsY(), upper)
	VPOR(lanes.AsX(), upper, upper)
	VPSHUFD(Imm(0b01_00_11_10), upper, lanes.AsX())
	VPOR(lanes.AsX(), upper, upper)
	VMOVQ(upper, bits)
	return bits
}

// pastRuns returns, for each lane's axis, the squares one step past a run of through that starts beside from.
func pastRuns(v isa, from, through vector) vector {
	one, two := v.load(steps(1)), v.load(steps(2))
	var past vector
	for _, shift := range []func(...Op){VPSLLVQ, VPSRLVQ} {
		run, pairs := v.and(through, apply(v, shift, from, one)), v.and(through, apply(v, shift, through, one))
		v.orBothInto(run, through, apply(v, shift, run, one))
		v.orBothInto(run, pairs, apply(v, shift, run, two))
		v.orBothInto(run, pairs, apply(v, shift, run, two))
		if run = apply(v, shift, run, one); past == nil {
			past = run
		} else {
			v.orInto(past, run)
		}
	}
	return past
}

type avx2Boards struct{ avx2 }

func (v avx2Boards) flips(own, other vector, rays Mem) vector {
	flips, zero := v.load(splat(0)), v.load(splat(0))
	for half, shift := range []func(...Op){VPSLLVQ, VPSRLVQ} {
		ray, run := v.load(rays.Offset(32*half)), v.load(splat(0))
		if stops := v.without(other, ray); half == 0 {
			v.flipUp(run, ray, stops)
		} else {
			for _, times := range []int{1, 2, 4} {
				v.orInto(stops, apply(v, VPSRLVQ, stops, steps(times)))
			}
			run = v.without(stops, ray)
		}
		closer := v.and(v.and(own, ray), apply(v, shift, run, steps(1)))
		v.orInto(flips, v.without(apply(v, VPCMPEQQ, closer, zero), run))
	}
	return flips
}

func (v avx2Boards) beyondRuns(own, other vector) (moves, replies reg.Register) {
	return orLanes(pastRuns(v, own, v.and(other, flippable()))), orLanes(pastRuns(v, other, v.and(own, flippable())))
}

type avx512Boards struct{ avx512 }

func (avx512Boards) flips(own, other vector, rays Mem) vector {
	half := avx2{}
	ones, up, down := half.load(splat(math.MaxUint64)), half.load(rays), half.load(rays.Offset(32))
	closed, flips := K(), YMM()

	stops := half.without(other, up)
	below := half.without(stops, apply(half, VPADDQ, stops, ones))
	VPTESTMQ(half.and(stops, own), apply(half, VPSUBQ, below, ones), closed)
	VPANDQ_Z(below, up, closed, flips)

	distance, closedDown := YMM(), K()
	VPLZCNTQ(half.without(other, down), distance)
	VPTESTMQ(apply(half, VPSRLVQ, half.load(splat(1<<63)), distance), own, closedDown)
	VPTERNLOGQ(Imm(target|first&^second), down, apply(half, VPSRLVQ, ones, distance), closedDown, flips)
	return flips
}

// beyondRuns has the mover in the lower four lanes, and the opponent in the upper.
func (v avx512Boards) beyondRuns(own, other vector) (moves, replies reg.Register) {
	from, through := ZMM(), ZMM()
	VINSERTI64X4(Imm(1), other, own.AsZ(), from)
	VINSERTI64X4(Imm(1), own, other.AsZ(), through)
	past, upper := pastRuns(v, from, v.and(through, flippable())), YMM()
	VEXTRACTI64X4(Imm(1), past, upper)
	return orLanes(past), orLanes(upper)
}
