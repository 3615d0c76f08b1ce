package blokus

import (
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
	if value != 0 {
		out.features = append(out.features, eval.Feature{Index: int32(out.first + index), Value: value})
	}
}

func (out *featureWriter) cells(s *analysis) {
	held, first := s.outlooks[0].AtLeast[board.Far].Or(s.outlooks[1].AtLeast[board.Far]), int32(out.first-cellCount)
	n, count, view := len(out.features), held.Count(), s.view
	features := slices.Grow(out.features, count)[:n+count]
	for c := range held.Each() {
		features[n] = eval.Feature{Index: first + int32(s.hold[c])*cellCount + int32(view[c]), Value: 1}
		n++
	}
	out.features = features
}

func (out *featureWriter) areas(s *analysis) {
	var exactly [2][board.Levels]board.Cells
	for side := range exactly {
		exactly[side] = s.outlook(side).AtLeast
		for level := range board.Live {
			exactly[side][level] = exactly[side][level].Without(exactly[side][level+1])
		}
	}
	for hold := 1; hold < holds; hold++ {
		out.add(hold-1, float32(exactly[0][hold/board.Levels].And(exactly[1][hold%board.Levels]).Count())/8)
	}
}

// each adds a feature for each bit.
func (out *featureWriter) each(first int, set uint32) {
	for ; set != 0; set &= set - 1 {
		out.add(first+bits.TrailingZeros32(set), 1)
	}
}

func (out *featureWriter) pieces(s *analysis) {
	for side, inHand := range s.inHand {
		out.each(side*board.Pieces, ^inHand&(1<<board.Pieces-1))
	}
	lead := s.state.board.Lead(s.state.mover())
	out.add(2*board.Pieces, float32(lead)/2)
	out.add(2*board.Pieces+1+maxLead+max(-maxLead, min(maxLead, lead)), 1)
}

func (out *featureWriter) fits(s *analysis) {
	for side := range 2 {
		out.each(2*side*board.Pieces, s.inHand[side]&^s.fitting[side])
		out.each((2*side+1)*board.Pieces, s.fitting[side]&^s.safe[side])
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
	var room [2 * anchorKinds]uint8
	kinds := room[:0]
	for side := range 2 {
		for _, a := range s.outlook(side).Anchors() {
			danger := int(a.SafeSize)
			if level := s.level(1-side, a.Cell); level >= board.Reach {
				danger = board.LargestPiece + 1 + level - board.Reach
			}
			kind := side*anchorKinds + danger*strengths + int(strengthOf[a.Openings])
			if counts[kind]++; counts[kind] == 1 {
				kinds = append(kinds, uint8(kind))
			}
		}
	}
	for _, kind := range kinds {
		out.add(int(kind), float32(counts[kind]))
	}
}
