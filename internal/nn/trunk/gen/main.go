// Command gen writes the kernels of a spatial network's trunk, for AVX2 and AVX-512, or for NEON. Run it with make generate.
//
// Each kernel is described once, on a [machine]. A vector only ever holds channels of one cell,
// so every sum has the same order whatever the width of the vectors.
package main

import (
	"flag"

	"github.com/mmcloughlin/avo/build"

	"github.com/evallab/evallab/eval/grid"
	"github.com/evallab/evallab/internal/compute/neon"
)

// These repeat package trunk, which does not compile until its kernels are written.
const (
	channels   = 32
	categories = 256
	taps       = 3
	scores     = 4
	planeBytes = grid.MaxCells

	// A row of floats has 1<<rowShift bytes, and a row of integers 1<<fixedShift.
	rowShift, fixedShift = 7, 6
	rowBytes, fixedBytes = 1 << rowShift, 1 << fixedShift

	maxActivation = 8191

	// Where the fields of a pointwise start.
	weightsField = fixedBytes
	pairedField  = weightsField + channels*fixedBytes
)

// machine is an instruction set, with general registers R and vectors V. Operations return new registers.
type machine[R, V any] interface {
	// function emits a kernel. A parameter is one word, or a slice if its name ends in "[]".
	function(name string, parameters []string, body func())
	word(name string) R
	pointer(name string) R
	base(slice string) R
	length(slice string) R
	// repeat emits a loop that uses up a count, which may be 0.
	repeat(count R, body func())

	constant(n int) R
	copyOf(r R) R
	plus(a, b R) R
	minus(a, b R) R
	shifted(r R, left int) R
	lowBit(r R) R
	loadUnsigned(from R, offset, bytes int) R
	advance(r R, bytes int)
	advanceBy(r, bytes R)

	vectorBytes() int
	// groupShift is the binary logarithm of how many cells a matrix product takes at once.
	groupShift() int
	// load may put off the load until its one use, unless hold is called.
	load(from R, offset int) V
	hold(v V) V
	store(to R, offset int, v V)
	// fill repeats 32 bits, and broadcast those in memory.
	fill(bits uint32) V
	broadcast(from R) V

	add(a, b V) V
	multiply(a, b V) V
	accumulate(sum, v V)
	clamp(v, low, high V) V
	// keepBetween clears the lanes of v in which x is not strictly between two bounds.
	keepBetween(v, x, low, high V) V

	addFixed(a, b V) V
	multiplyFixed(a, b V) V
	accumulateFixed(sum, v V)
	clampFixed(v, low, high V) V
	// mix returns the rounded pointwise products of some cells that follow each other.
	mix(filtered, weights R, cells int) [][]V
	// score stores those of a cell.
	score(to, cell, head R)
}

func main() {
	arm64 := flag.Bool("arm64", false, "write NEON instead of x86")
	if flag.Parse(); *arm64 {
		generator[neon.R, neon.V]{arm{}}.all()
		neon.Write(flag.Lookup("out").Value.String()) // a flag of avo's
	} else {
		x := &x86{}
		for _, x.wide = range []bool{false, true} {
			generator[x86Register, x86Vector]{x}.all()
		}
		build.Generate()
	}
}

type generator[R, V any] struct{ machine[R, V] }

func (g generator[R, V]) all() {
	g.embed()
	g.scatter()
	g.filter()
	g.multiplyRows()
	g.activate()
	g.addRows()
	g.mask()
	g.addProducts()
	g.embedFixed()
	g.filterFixed()
	g.mixFixed()
	g.scoreFixed()
	g.drainFixed()
}

// offsets returns those of the vectors in a row.
func (g generator[R, V]) offsets(bytes int) (offsets []int) {
	for offset := 0; offset < bytes; offset += g.vectorBytes() {
		offsets = append(offsets, offset)
	}
	return offsets
}

// row returns a vector for each offset in a row.
func (g generator[R, V]) row(bytes int, at func(offset int) V) (row []V) {
	for _, offset := range g.offsets(bytes) {
		row = append(row, at(offset))
	}
	return row
}

func (g generator[R, V]) zeros(bytes int) []V {
	return g.row(bytes, func(int) V { return g.fill(0) })
}

func (g generator[R, V]) held(from R, first, bytes int) []V {
	return g.row(bytes, func(offset int) V { return g.hold(g.load(from, first+offset)) })
}

func (g generator[R, V]) storeRow(to R, first int, row []V) {
	for i, v := range row {
		g.store(to, first+i*g.vectorBytes(), v)
	}
}

// nextPlace returns the address of a place's row on the board, and goes on to the next place.
func (g generator[R, V]) nextPlace(board, places R, shift int) R {
	at := g.plus(board, g.shifted(g.loadUnsigned(places, 0, 4), shift))
	g.advance(places, 4)
	return at
}

// eachCategory emits a loop over the rows of a cell's categories, and goes on to the next cell.
func (g generator[R, V]) eachCategory(cells R, shift int, body func(row R)) {
	category, table := g.plus(g.base("planes"), g.loadUnsigned(cells, 0, 2)), g.base("table")
	g.advance(cells, 2)
	g.repeat(g.length("planes"), func() {
		body(g.plus(table, g.shifted(g.loadUnsigned(category, 0, 1), shift)))
		g.advance(category, planeBytes)
		g.advance(table, categories<<shift)
	})
}

// neighbours returns a function that adds up one vector of a cell's edge neighbours, and one of its corner neighbours.
func (g generator[R, V]) neighbours(centre, across, down R, add func(a, b V) V) func(offset int) (edges, corners V) {
	north, south := g.minus(centre, down), g.plus(centre, down)
	var pairs [4][2]R
	for i, row := range []R{centre, north, south} {
		pairs[i] = [2]R{g.minus(row, across), g.plus(row, across)}
	}
	pairs[3] = [2]R{north, south}
	return func(offset int) (edges, corners V) {
		sum := func(pair int) V { return add(g.load(pairs[pair][0], offset), g.load(pairs[pair][1], offset)) }
		return add(sum(0), sum(3)), add(sum(1), sum(2))
	}
}

// inGroups emits a loop over groups, which share the loads of weights, and then smaller groups for what is left over.
func (g generator[R, V]) inGroups(slice string, body func(n int)) {
	g.repeat(g.shifted(g.length(slice), -g.groupShift()), func() { body(1 << g.groupShift()) })
	for shift := g.groupShift() - 1; shift > 0; shift-- {
		g.repeat(g.lowBit(g.shifted(g.length(slice), -shift)), func() { body(1 << shift) })
	}
	g.repeat(g.lowBit(g.length(slice)), func() { body(1) })
}
