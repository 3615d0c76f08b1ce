package match

import (
	"bytes"
	"fmt"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/report"
)

// gamePath gives each game of a match a file of its own, since some programs open no file
// with several. The many games of a scan or a precision target share one for each repeat.
func (r Results) gamePath(p *pairing, repeat, number int) string {
	folder := fmt.Sprintf("games/%s/%s.vs.%s", p.match.FileName(), p.player.FileName(), p.opponent.FileName())
	if added := p.player.Term; p.match.isScan {
		return fmt.Sprintf("games/scan.%s/%s_%s-seed-%d.txt", p.match.FileName(), added.SignedPlane(), added.Moves, r.Seed(repeat))
	} else if p.match.savesLines() {
		return fmt.Sprintf("%s/seed-%d.txt", folder, r.Seed(repeat))
	}
	extension := ".txt"
	if writer, ok := r.game.(game.RecordWriter); ok {
		extension = writer.RecordExtension()
	}
	return fmt.Sprintf("%s/seed-%d-game-%04d%s", folder, r.Seed(repeat), number+1, extension)
}

func (m *Match) savesLines() bool { return m.isScan || m.precision != nil }

// Files returns the saved games. Those that share a file, or are of a game with no record format, are position lines.
func (r Results) Files() (files []report.File) {
	writer, _ := r.game.(game.RecordWriter)
	for _, p := range r.of(r.all()...) {
		for repeat, pairs := range p.Pairs() {
			perFile := 1
			if p.match.savesLines() {
				perFile = 2 * len(pairs)
			}
			for first := 0; first < 2*len(pairs); first += perFile {
				files = append(files, report.File{Path: r.gamePath(p.pairing, repeat, first), Render: func() (_ []byte, err error) {
					var out bytes.Buffer
					for i := first; i < first+perFile; i++ {
						if record := pairs[i/2].Games[i%2]; writer == nil || p.match.savesLines() {
							out.WriteString(r.game.FormatLine(record) + "\n")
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
func (r Results) Replays(n int, models learn.Results) (replays []report.Replay, saved int) {
	all := r.of(r.all()...)
	shares, left := make([]int, len(all)), n
	for round := range n {
		for i, p := range all {
			if left > 0 && round < 2*len(p.Repeats[0].Pairs()) {
				shares[i], left = shares[i]+1, left-1
			}
		}
	}
	for i, p := range all {
		saved += p.standing.Games()
		for number := range shares[i] {
			record := p.Repeats[0].Pairs()[number/2].Games[number%2]
			title := fmt.Sprintf("%s, game %d: %s against %s", p.match, number+1, record.Players[game.First], record.Players[game.Second])
			replays = append(replays, report.NewReplay(r.game, title, r.gamePath(p.pairing, 0, number), record, p.evaluators(models)))
		}
	}
	return replays, saved
}

// evaluators returns the run's models, or if they are many the pairing's own and the first others.
func (p *pairing) evaluators(models learn.Results) (all []report.Evaluator) {
	const maxModels = 8
	others := 0
	for _, m := range models.Models {
		if m != p.player.Learned && m != p.opponent.Learned && len(models.Models) > maxModels {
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
