package main

import (
	"encoding/binary"
	"math"
	"math/bits"
	"unsafe"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"

	"github.com/evallab/evallab/game/othello/internal/board"
)

// bytesOf returns a vector of read-only data, which repeats some bytes.
func bytesOf(name string, pattern ...byte) Mem {
	var all [32]byte
	for i := range all {
		all[i] = pattern[i%len(pattern)]
	}
	var words [4]uint64
	for i := range words {
		words[i] = binary.LittleEndian.Uint64(all[8*i:])
	}
	return wordsOf(name, words)
}

func wordsOf(name string, words [4]uint64) Mem {
	data := GLOBL(name, RODATA|NOPTR)
	for i, word := range words {
		DATA(8*i, U64(word))
	}
	return data
}

// counter has what all the counts of a state need, each in every lane.
type counter struct {
	avx2
	empty, moves, replies, stride vector
	// nibbleCounts is a table for VPSHUFB.
	nibbleCounts vector
}

// countExtended emits pattern.Updater.Count for the extended patterns. AVX2 counts bits by nibbles.
func countExtended() {
	TEXT("countExtendedAVX2", NOSPLIT, "func(updater, s, counts *byte)")
	updater, state, to := Mem{Base: Load(Param("updater"), GP64())}, Mem{Base: Load(Param("s"), GP64())}, Mem{Base: Load(Param("counts"), GP64())}
	var table []byte
	for nibble := range uint(16) {
		table = append(table, byte(bits.OnesCount(nibble)))
	}
	c := counter{moves: broadcast(state.Offset(stateMovesAt)), replies: broadcast(state.Offset(stateMovesAt + 8)), stride: YMM()}
	c.empty = c.xor(c.or(broadcast(state.Offset(boardAt)), broadcast(state.Offset(boardAt+8))), splat(math.MaxUint64))
	c.nibbleCounts = c.load(bytesOf("nibbleCounts", table...))
	VPBROADCASTW(updater.Offset(strideAt), c.stride)

	const firstQuadrant = 6
	starts := updater.Offset(int(unsafe.Offsetof(anUpdater.CountStarts)))
	VMOVDQU(apply(c, VPADDD, c.ofMoves(), starts), to)
	quadrants := c.ofQuadrants().AsX()
	VPADDD(starts.Offset(4*firstQuadrant), quadrants, quadrants)
	VMOVDQU(quadrants, to.Offset(4*firstQuadrant))
	VZEROUPPER()
	RET()
}

func (c counter) or(x vector, more ...vector) vector {
	for _, y := range more {
		x = c.logic(VPOR, x, y)
	}
	return x
}

// blend takes from y the lanes of 64 bits that have a bit in a mask, and the others from x.
func blend(x vector, y Op, lanes uint64) vector {
	mask, result := uint64(0), YMM()
	for lane := range 4 {
		mask |= lanes >> lane & 1 * 3 << (2 * lane)
	}
	VPBLENDD(Imm(mask), y, x, result)
	return result
}

func (c counter) lowNibbles(x vector) vector {
	return apply(c, VPSHUFB, c.nibbleCounts, c.and(x, splat(0x0f0f0f0f0f0f0f0f)))
}

// count returns the number of bits in each lane.
func (c counter) count(x vector) vector {
	return c.logic(VPSADBW, apply(c, VPADDB, c.lowNibbles(x), c.lowNibbles(shift(c, x, -4))), splat(0))
}

// loudAndHoles is as in package pattern.
func (c counter) loudAndHoles() (loud, holes vector) {
	upAndDown := func(x vector) vector { return c.or(shift(c, x, board.Size), shift(c, x, -board.Size)) }
	east, west := c.and(shift(c, c.empty, 1), splat(^uint64(board.ColumnA))), c.and(shift(c, c.empty, -1), splat(^uint64(board.ColumnH)))
	north, south := shift(c, c.empty, board.Size), shift(c, c.empty, -board.Size)
	across, upright := c.or(east, west), c.or(north, south)
	corners := c.and(c.empty, splat(board.Corners))
	beside := c.and(c.or(shift(c, corners, 1), shift(c, corners, -1)), splat(board.Inner))
	loud = c.or(c.and(east, west), c.and(north, south), c.and(across, upright), c.or(beside, upAndDown(c.or(beside, corners))))
	return loud, c.without(c.or(across, upright, upAndDown(across)), c.empty)
}

// ofMoves returns the first six lookups, times the stride.
func (c counter) ofMoves() vector {
	const all, none = math.MaxUint64, 0x80
	loud, holes := c.loudAndHoles()
	sides, opposite := blend(c.moves, c.replies, 0b1010), blend(c.replies, c.moves, 0b1010)
	upperLanes, oddLanes := wordsOf("upperLanes", [4]uint64{0, 0, all, all}), wordsOf("oddLanes", [4]uint64{0, all, 0, all})

	Comment("A lane gets a byte of all or private moves, one of corner or quiet moves, and one of holes.")
	counts := c.or(
		c.count(c.without(c.and(opposite, upperLanes), sides)),
		shift(c, c.count(c.without(blend(loud, splat(^uint64(board.Corners)), 0b0011), sides)), 8),
		shift(c, c.count(c.and(c.and(c.xor(c.moves, upperLanes), c.xor(c.replies, oddLanes)), holes)), 16))
	counts = apply(c, VPERMD, c.load(bytesOf("evenWords", 0, 0, 0, 0, 2, 0, 0, 0, 4, 0, 0, 0, 6, 0, 0, 0)), counts)
	counts = apply(c, VPMINUB, counts, bytesOf("moveCaps", 255, 255, 3, 0, 255, 255, 3, 0, 15, 15, 3, 0, 15, 15, 3, 0))
	counts = apply(c, VPADDB, counts, bytesOf("repliesStart", 0, 0, 0, 0, board.Squares, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0))

	Comment("A lookup is a weighted sum of up to four of them.")
	terms := apply(c, VPSHUFB, counts, bytesOf("moveTerms", 0, none, none, none, 4, none, none, none, 1, 5, none, none, 8, 12, none, none,
		9, 13, none, none, 2, 6, 10, 14, none, none, none, none, none, none, none, none))
	return c.weigh(terms, bytesOf("moveWeights", 1, 0, 0, 0, 1, 0, 0, 0, 5, 1, 0, 0, 16, 1, 0, 0, 16, 1, 0, 0, 64, 16, 4, 1))
}

// weigh sums each four bytes by their weights, times the stride.
func (c counter) weigh(terms vector, weights Mem) vector {
	return apply(c, VPMADDWD, apply(c, VPMADDUBSW, terms, weights), c.stride)
}

// ofQuadrants returns their four lookups, times the stride. A quadrant is one nibble from each byte of 32 bits.
func (c counter) ofQuadrants() vector {
	eastwards := bytesOf("eastwards", 0, 0, 0, 0, 0, 0, 0, 0, 4, 0, 0, 0, 4, 0, 0, 0)
	count := func(squares vector) vector {
		pairs := apply(c, VPMADDUBSW, c.lowNibbles(apply(c, VPSRLVD, squares, eastwards)), splat(0x0101010101010101))
		return apply(c, VPMADDWD, pairs, splat(0x0001000100010001))
	}
	terms := c.or(count(c.empty), shift(c, count(c.moves), 8), shift(c, count(c.replies), 16))
	return c.weigh(apply(c, VPMINUB, terms, bytesOf("quadrantCaps", 16, 3, 3, 0)), bytesOf("quadrantWeights", 16, 4, 1, 0))
}
