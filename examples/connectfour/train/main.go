// Command train teaches an evaluator Connect Four, and has it meet two other players.
package main

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/examples/connectfour"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/gametest"
	"github.com/evallab/evallab/mc"
	"github.com/evallab/evallab/selfplay"
	"github.com/evallab/evallab/tdmc"
)

const episodes, games = 300, 400

func main() {
	if err := run(context.Background(), connectfour.Game{}); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, g connectfour.Game) error {
	if err := gametest.Check(g); err != nil {
		return err
	}
	fmt.Println("The game passes the conformance suite.")
	untrained, trained, err := train(ctx, g)
	if err != nil {
		return err
	}
	player := selfplay.EpsilonGreedy(trained, 0)
	for _, opponent := range []struct {
		name string
		game.Player
	}{{"its untrained self", selfplay.EpsilonGreedy(untrained, 0)}, {"flat Monte-Carlo with 3 rollouts", mc.Player{Rollouts: 3}}} {
		tally, err := meet(ctx, g, player, opponent.Player)
		if err != nil {
			return err
		}
		fmt.Printf("After %d episodes it scores %.0f%% against %s.\n", episodes, 100*tally.WinRate(), opponent.name)
	}
	return nil
}

// train learns the win rates of rollouts from random games.
func train(ctx context.Context, g connectfour.Game) (untrained, trained eval.Evaluator, err error) {
	features, err := eval.NewFeatureSet(g, g.FeatureSpecs()[0])
	if err != nil {
		return nil, nil, err
	}
	settings := tdmc.Defaults(tdmc.WinRate)
	settings.Gain, settings.InitialWeight = 0.1, 0
	trainer := tdmc.Trainer{Game: g, Model: tdmc.NewModel(g, features, settings), Settings: settings}
	untrained = trainer.Model.Evaluator()
	for episode := 0; episode < episodes && err == nil; episode++ {
		_, err = trainer.Learn(ctx, episode)
	}
	return untrained, trainer.Model.Evaluator(), err
}

// meet has the player take each side in turn, after a few random moves.
func meet(ctx context.Context, g game.Game, player, opponent game.Player) (tally game.Tally, err error) {
	random := rand.New(rand.NewPCG(1, 1))
	for number := range games {
		var seats [2]game.Player
		side := game.Side(number % 2)
		seats[side], seats[side.Other()] = player, opponent
		record, err := selfplay.Play(ctx, selfplay.Opening(g, 4, random), seats[game.First], seats[game.Second], random)
		if err != nil {
			return tally, err
		}
		outcome, _ := game.OutcomeFor(record.End(), side)
		tally.Add(outcome)
	}
	return tally, nil
}
