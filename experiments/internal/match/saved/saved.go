// Package saved is the games of matches and scans as files, and in a report's viewer.
package saved

import (
	"bytes"
	"fmt"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/match/player"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/report"
)

// Games is all that a run has played.
type Games struct {
	Game game.Game
	section.Seeds
	Pairings []Pairing
}

// Pairing has the pairs of each repeat.
type Pairing struct {
	Match            config.Variant
	Player, Opponent *player.Player
	Pairs            [][]arena.Pair
	// Many puts each repeat's games in one file. Otherwise each has its own, since some programs open no file with several.
	Many bool
}

func (g Games) path(p Pairing, repeat, number int) string {
	folder := fmt.Sprintf("games/%s/%s.vs.%s", p.Match.FileName(), p.Player.FileName(), p.Opponent.FileName())
	if added := p.Player.Term; added != nil {
		return fmt.Sprintf("games/scan.%s/%s_%s-seed-%d.txt", p.Match.FileName(), added.SignedPlane(), added.Moves, g.Seed(repeat))
	} else if p.Many {
		return fmt.Sprintf("%s/seed-%d.txt", folder, g.Seed(repeat))
	}
	extension := ".txt"
	if writer, ok := g.Game.(game.RecordWriter); ok {
		extension = writer.RecordExtension()
	}
	return fmt.Sprintf("%s/seed-%d-game-%04d%s", folder, g.Seed(repeat), number+1, extension)
}

// Files holds position lines where games share a file, or the game has no record format.
func (g Games) Files() (files []report.File) {
	writer, _ := g.Game.(game.RecordWriter)
	for _, p := range g.Pairings {
		for repeat, pairs := range p.Pairs {
			perFile := 1
			if p.Many {
				perFile = 2 * len(pairs)
			}
			for first := 0; first < 2*len(pairs); first += perFile {
				files = append(files, report.File{Path: g.path(p, repeat, first), Render: func() (_ []byte, err error) {
					var out bytes.Buffer
					for i := first; i < first+perFile; i++ {
						if record := pairs[i/2].Games[i%2]; writer == nil || p.Many {
							out.WriteString(g.Game.FormatLine(record) + "\n")
						} else {
							err = writer.WriteRecord(&out, record)
						}
					}
					return out.Bytes(), err
				}})
			}
		}
	}
	return files
}

// Replays shares n games out among the pairings, from the start of each one's first repeat,
// so that none is picked for its result. It also counts all games.
func (g Games) Replays(n int, models learn.Results) (replays []report.Replay, saved int) {
	shares, left := make([]int, len(g.Pairings)), n
	for round := range n {
		for i, p := range g.Pairings {
			if left > 0 && round < 2*len(p.Pairs[0]) {
				shares[i], left = shares[i]+1, left-1
			}
		}
	}
	for i, p := range g.Pairings {
		for _, pairs := range p.Pairs {
			saved += 2 * len(pairs)
		}
		for number := range shares[i] {
			record := p.Pairs[0][number/2].Games[number%2]
			title := fmt.Sprintf("%s, game %d: %s against %s", p.Match, number+1, record.Players[game.First], record.Players[game.Second])
			replays = append(replays, report.NewReplay(g.Game, title, g.path(p, 0, number), record, p.evaluators(models)))
		}
	}
	return replays, saved
}

// evaluators returns the run's models, or if they are many the pairing's own and the first others.
func (p Pairing) evaluators(models learn.Results) (all []report.Evaluator) {
	const maxModels = 8
	others := 0
	for _, m := range models.Models {
		if m != p.Player.Learned && m != p.Opponent.Learned && len(models.Models) > maxModels {
			if others++; others > maxModels-2 {
				continue
			}
		}
		trained := models.Final(m, 0)
		evaluator := trained.Evaluator()
		all = append(all, report.Evaluator{
			Name: m.String(), Unit: map[eval.Target]string{eval.StoneDiff: "stones", eval.Score: "points"}[m.Target],
			Value: func(position game.Position) (winRate, output float64) {
				output = evaluator.Evaluate(position)
				return trained.Header.WinRate(position, output), output
			},
		})
	}
	return all
}
