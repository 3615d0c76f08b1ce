package fit

import (
	"math"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/nn"
	"github.com/evallab/evallab/internal/nn/rows"
)

// sample is a position with its labels.
type sample struct {
	game, moves     int32
	winRate, stones float32
	// cached is where the [inputCache] has its input, or 0.
	cached int
}

func samplesOf(games []dataset.Game, part dataset.Part, target eval.Target) []sample {
	each := func(use func(number, moves int)) {
		for number := range games {
			if g := &games[number]; g.Part == part {
				for i, label := range *g.Of(target) {
					if i <= len(g.Record.Moves) && !math.IsNaN(float64(label)) {
						use(number, i)
					}
				}
			}
		}
	}
	count := 0
	each(func(int, int) { count++ })
	samples := kernel.HugePages[sample](count)[:0]
	each(func(number, moves int) {
		g := &games[number]
		samples = append(samples, sample{game: int32(number), moves: int32(moves), winRate: float32(g.WinRate(moves)), stones: float32(g.StoneDiffs.At(moves))})
	})
	return samples
}

// replayer finds the positions and inputs of samples. It belongs to one goroutine at a time.
type replayer struct {
	games []dataset.Game
	set   eval.FeatureSet
	first nn.Layer

	// position is some moves into a game, and is taken back for the next game.
	position     game.Position
	game, played int32
	features     []eval.Feature
}

// touch loads what a sample needs of its game. Its result means nothing, but must be kept.
func (r *replayer) touch(at *sample) uint64 {
	g := &r.games[at.game]
	drawn, _ := g.Choices.At(int(at.moves))
	sum := g.Record.Start.Hash() + uint64(drawn[0])
	if at.moves > 0 {
		sum += uint64(g.Record.Moves[0] + g.Record.Moves[at.moves-1])
	}
	return sum
}

func (r *replayer) seek(to *sample) {
	record := &r.games[to.game].Record
	if r.position == nil || r.game != to.game || r.played > to.moves {
		for ; r.played > 0; r.played-- {
			r.position.Undo()
		}
		if r.position == nil || r.position.Hash() != record.Start.Hash() || r.position.Ply() != record.Start.Ply() {
			r.position = record.Start.Clone()
		}
	}
	for r.game = to.game; r.played < to.moves; r.played++ {
		r.position.Play(record.Moves[r.played])
	}
}

// appendInput goes to a sample's position, and appends the first layer's input there.
func (r *replayer) appendInput(input []rows.Entry, at *sample) []rows.Entry {
	r.seek(at)
	r.features = r.set.AppendFeatures(r.features[:0], r.position)
	return nn.AppendInputs(input, r.first, r.features, r.set.Stage(r.position))
}

// inOrder returns the numbers from 0 to n-1, in the given room if that is enough.
func inOrder(room []int32, n int) []int32 {
	if cap(room) < n {
		room = kernel.HugePages[int32](n)
	}
	room = room[:n]
	for i := range room {
		room[i] = int32(i)
	}
	return room
}
