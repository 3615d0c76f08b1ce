// Package tdmc learns a linear model online, from its own epsilon-greedy games.
//
// After each episode the model moves towards a return G for every position of
// the game. With each term seen by the mover at t, r the position's label, V
// the model's prediction, and both G and V equal to the outcome at the end,
//
//	G(t) = (1-gamma) r(t) + gamma ((1-lambda) V(t+1) + lambda G(t+1))
//
// This is TDMC(lambda) as this project defines it. With gamma 0 it is the mean
// squared error descent of Osaki, Tsukiji, Tajima and Kotani (2009), and with
// gamma 1 it is TD(lambda), which needs no rollouts.
package tdmc

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
)

// Label is what the positions of an episode are labelled with.
type Label string

// The labels. The first two are means over rollouts from the position, and the
// last two are how the episode itself ended.
const (
	WinRate        Label = "win_rate"
	StoneDiff      Label = "stone_diff"
	Result         Label = "result"
	FinalStoneDiff Label = "final_stone_diff"
)

// Labels lists the labels.
func Labels() []Label { return []Label{WinRate, StoneDiff, Result, FinalStoneDiff} }

// Target returns what a model learns to predict from this label.
func (l Label) Target() eval.Target {
	if l == StoneDiff || l == FinalStoneDiff {
		return eval.StoneDiff
	}
	return eval.WinRate
}

// Settings are all that a model's training depends on, besides its features.
type Settings struct {
	Label Label
	// Rollouts is the number of games behind each rollout label.
	Rollouts int
	// Epsilon is the share of random moves in self-play.
	Epsilon float64
	// Gamma and Lambda shape the return.
	Gamma, Lambda float64
	// Alpha is the learning rate. For a stone difference it is also divided
	// by the squared length of the episode's feature vectors, so that it suits
	// any feature set, and is stable for any Alpha below 2.
	Alpha float64
	// Gain is the slope k of a win-rate model's sigmoid.
	Gain float64
	// Updates is the number of steps taken on each episode.
	Updates int
	// LastPly, unless 0, is the last ply whose positions are learned from. Games
	// still go to their end, and returns still look ahead to it.
	LastPly int
	// InitialWeight is where every weight starts.
	InitialWeight float64
	Seed          uint64
	// Blend is the share of a win-rate label that the stone difference gives, through a sigmoid
	// whose logit is 1 at BlendScale stones. It needs a Gamma of 0.
	Blend, BlendScale float64
}

// Blended returns the label of a win-rate model. It is the win rate alone if the stone difference is NaN.
func (s Settings) Blended(winRate, stoneDiff float64) float64 {
	if s.Blend == 0 || math.IsNaN(stoneDiff) {
		return winRate
	}
	return winRate + float64(s.Blend*(eval.Sigmoid{Slope: 1 / s.BlendScale}.At(stoneDiff)-winRate))
}

// Defaults returns the settings of Osaki et al. for a label, with random play.
func Defaults(label Label) Settings {
	return Settings{Label: label, Rollouts: 100, Epsilon: 1, Alpha: 0.5, Gain: 0.02, Updates: 3, InitialWeight: 0.001}
}

// NeedsRollouts reports whether training with these settings plays rollouts.
func (s Settings) NeedsRollouts() bool {
	return (s.Label == WinRate || s.Label == StoneDiff) && s.Gamma < 1
}

func (s Settings) check() error {
	share := func(x float64) bool { return x >= 0 && x <= 1 }
	positive := func(x float64) bool { return x > 0 && !math.IsInf(x, 0) }
	switch {
	case !slices.Contains(Labels(), s.Label):
		return fmt.Errorf("unknown label %q", s.Label)
	case !share(s.Epsilon) || !share(s.Gamma) || !share(s.Lambda):
		return errors.New("epsilon, gamma and lambda must be from 0 to 1")
	case !positive(s.Alpha) || !positive(s.Gain):
		return errors.New("alpha and gain must be above 0")
	case s.Blend != 0 && (!share(s.Blend) || !positive(s.BlendScale) || s.Gamma > 0 || s.Label.Target() != eval.WinRate):
		return errors.New("a blend must be from 0 to 1, and needs a scale above 0, a gamma of 0 and a win-rate label")
	case s.LastPly < 0:
		return errors.New("the last ply must not be negative")
	case s.Updates < 1:
		return errors.New("updates must be at least 1")
	}
	return nil
}

// NewModel returns an untrained model.
func NewModel(g game.Game, features eval.FeatureSet, s Settings) *eval.Model {
	return &eval.Model{
		Game:     g.Name(),
		Features: features,
		Target:   s.Label.Target(),
		Weights:  slices.Repeat([]float64{s.InitialWeight}, features.Size()),
		Sigmoids: slices.Repeat([]eval.Sigmoid{{Slope: s.Gain}}, features.Spec().StageCount()),
	}
}
