package blokus

import (
	"math"
	"math/bits"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus/internal/board"
)

const regionsName = "regions"

// The planes of the regions, which docs/features.md defines. Counts are scaled to about 1.
const (
	cellsPlane = iota
	areasPlane
	piecesPlane
	fitsPlane
	mobilityPlane
	anchorsPlane
)

const (
	maxLead      = 24
	maxAnchors   = 23
	mobilityBins = 24
	// anchorKinds tells anchors apart by strength, and by the other side's level on them or,
	// if that is short of its reach, by the largest piece that is safe there.
	anchorKinds = strengths * (board.LargestPiece + 3)
)

var regionNames = [...]string{
	cellsPlane: "cells", areasPlane: "areas", piecesPlane: "pieces",
	fitsPlane: "fits", mobilityPlane: "mobility", anchorsPlane: "anchors",
}

var regionSizes = [len(regionNames)]int{
	cellsPlane:    (holds - 1) * cellCount,
	areasPlane:    holds - 1,
	piecesPlane:   2*board.Pieces + 2*maxLead + 2,
	fitsPlane:     2 * board.Pieces * 2,
	mobilityPlane: 2 * (mobilityBins + maxAnchors + 1),
	anchorsPlane:  2 * anchorKinds,
}

// regions describes who can still cover which cells, and with what.
type regions struct{ staged }

// UsualGain is the online learner's default gain, which suits features of this size.
func (*regions) UsualGain() float64 { return 0.1 }

func (f *regions) AppendFeatures(features []eval.Feature, p game.Position) []eval.Feature {
	s := analysisOf(p)
	defer analyses.Put(s)
	out, stage := featureWriter{features: features}, f.Stage(p)
	for slot, plane := range f.planes {
		switch out.first = f.Start(stage, slot); plane {
		case cellsPlane:
			out.cells(s)
		case areasPlane:
			out.areas(s)
		case piecesPlane:
			out.pieces(s)
		case fitsPlane:
			out.fits(s)
		case mobilityPlane:
			out.mobility(s)
		case anchorsPlane:
			out.anchors(s)
		}
	}
	return f.AppendSideToMove(out.features, stage, 1)
}

// featureWriter collects the features of a plane that starts at the index first.
type featureWriter struct {
	features []eval.Feature
	first    int
}

func (out *featureWriter) add(index int, value float32) {
	// A value of 0 is dropped without a branch, which would be mispredicted.
	n := len(out.features)
	out.features = append(out.features, eval.Feature{Index: int32(out.first + index), Value: value})[:n+int(-uint64(math.Float32bits(value)<<1)>>63)]
}

func (out *featureWriter) cells(s *analysis) {
	n, count, first, view, hold := len(out.features), len(s.openCells()), int32(out.first-cellCount), s.view, &s.hold
	out.features = slices.Grow(out.features, count)[:n+count]
	features := out.features[n:]
	for i, c := range s.openCells() {
		features[i] = eval.Feature{Index: first + int32(hold[c])*cellCount + int32(view[c]), Value: 1}
	}
}

func (out *featureWriter) areas(s *analysis) {
	// Neighbours often have the same hold, so they take turns with the tallies.
	var tallies [4][256]uint8
	for i, c := range s.openCells() {
		tallies[i%4][s.hold[c]]++
	}
	for hold := 1; hold < holds; hold++ {
		out.add(hold-1, float32(tallies[0][hold]+tallies[1][hold]+tallies[2][hold]+tallies[3][hold])/8)
	}
}

// each adds a feature for each bit.
func (out *featureWriter) each(first int, set uint64) {
	features := out.features
	for first += out.first; set != 0; set &= set - 1 {
		features = append(features, eval.Feature{Index: int32(first + bits.TrailingZeros64(set)), Value: 1})
	}
	out.features = features
}

// joined returns one set of pieces after another.
func joined(first, second uint32) uint64 { return uint64(first) | uint64(second)<<board.Pieces }

func (out *featureWriter) pieces(s *analysis) {
	out.each(0, joined(s.inHand[0], s.inHand[1])^(1<<(2*board.Pieces)-1))
	lead := s.state.board.Lead(s.state.mover())
	out.add(2*board.Pieces, float32(lead)/2)
	out.add(2*board.Pieces+1+maxLead+max(-maxLead, min(maxLead, lead)), 1)
}

func (out *featureWriter) fits(s *analysis) {
	for side := range 2 {
		out.each(2*side*board.Pieces, joined(s.inHand[side]&^s.fitting[side], s.fitting[side]&^s.safe[side]))
	}
}

func (out *featureWriter) mobility(s *analysis) {
	for side := range 2 {
		o, first := s.outlook(side), side*(mobilityBins+maxAnchors+1)
		out.add(first+min(mobilityBins-1, bits.Len(uint(o.Openings*o.Openings))), 1)
		out.add(first+mobilityBins+min(maxAnchors, len(o.Anchors())), 1)
	}
}

func (out *featureWriter) anchors(s *analysis) {
	var counts [2 * anchorKinds]uint8
	var kinds [2*anchorKinds + 1]uint8
	n := 0
	for side := range 2 {
		o := s.outlook(side)
		for _, a := range o.Anchors() {
			danger := max(o.Shelter.Sizes[a.Cell], threatOf[1-side][s.hold[a.Cell]])
			kind := uint8(side*anchorKinds) + danger*strengths + strengthOf[a.Openings]
			kinds[n], n = kind, n+int((uint(counts[kind])-1)>>63) // in the order in which they first occur
			counts[kind]++
		}
	}
	for _, kind := range kinds[:n] {
		out.add(int(kind), float32(counts[kind]))
	}
}

// threatOf gives by hold what a side's level does to the other's anchor. Within its reach that is above the size of any piece.
var threatOf = func() (table [2][holds]uint8) {
	for hold := range holds {
		for side, level := range [2]int{hold / board.Levels, hold % board.Levels} {
			if level >= board.Reach {
				table[side][hold] = uint8(board.LargestPiece + 1 + level - board.Reach)
			}
		}
	}
	return table
}()
