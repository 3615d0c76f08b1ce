package probe

import (
	"context"
	"encoding/json"
	"math"

	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/storage"
	"github.com/evallab/evallab/internal/storage/pack"
)

// SavingWeights returns the seconds to pack some weights, encode them and take their checksum.
func (p *Prober) SavingWeights(count int) float64 {
	return p.Linear("save weights", float64(count), func(size, round int) Task {
		weights, random := make([]float64, size), stream.New(0, "sample weights", round)
		for i := range size / 2 { // since many of a large model's stay 0
			weights[2*i] = math.Round(1024*random.Float64()) / 1024
		}
		return func(context.Context) error {
			packed := pack.Pack(weights)
			file, err := json.Marshal(packed)
			storage.Checksum(file)
			if err == nil {
				_, err = packed.Unpack()
			}
			return err
		}
	})
}

// SavingGame returns the seconds to turn a game into text for its unit, and to read that back.
func (p *Prober) SavingGame(games *Games) float64 {
	return p.Linear("save game "+games.key, 1, func(_, round int) Task {
		return func(context.Context) error {
			_, err := dataset.Parse(p.Game, p.Game.FormatLine(games.List[round%len(games.List)].Record))
			return err
		}
	})
}
