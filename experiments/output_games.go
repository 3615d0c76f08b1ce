package experiments

import (
	"bytes"
	"fmt"
	"io"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/report"
)

func (r *run) recordWriter() game.RecordWriter {
	if writer, ok := r.game.(game.RecordWriter); ok {
		return writer
	}
	return lineWriter{r.game}
}

// lineWriter saves the games that have no record format as position lines.
type lineWriter struct{ game.Game }

func (lineWriter) RecordExtension() string { return ".txt" }

func (l lineWriter) WriteRecord(w io.Writer, r game.Record) error {
	_, err := fmt.Fprintln(w, l.FormatLine(r))
	return err
}

// gamePath gives each game of a match a file of its own, since some programs open no file
// with several. The many games of a scan share one for each row.
func (r *run) gamePath(p *pairing, repeat, number int) string {
	if added := p.player.term; p.match.isScan {
		return fmt.Sprintf("games/scan.%s/%s_%s-seed-%d.txt", p.match.FileName(), added.signedPlane(), added.moves, r.seedOf(repeat))
	}
	return fmt.Sprintf("games/%s/%s.vs.%s/seed-%d-game-%04d%s",
		p.match.FileName(), p.player.FileName(), p.opponent.FileName(), r.seedOf(repeat), number+1, r.recordWriter().RecordExtension())
}

func (r *run) gameFiles() (files []report.File) {
	for _, result := range r.resultsOf(r.matches...) {
		for repeat, pairs := range result.repeats() {
			for i := range 2 * len(pairs) {
				files = append(files, report.File{Path: r.gamePath(result.pairing, repeat, i), Render: func() ([]byte, error) {
					var out bytes.Buffer
					err := r.recordWriter().WriteRecord(&out, pairs[i/2].Games[i%2])
					return out.Bytes(), err
				}})
			}
		}
	}
	return files
}

func (r *run) scanFiles() (files []report.File) {
	for _, result := range r.resultsOf(r.scans...) {
		for repeat, pairs := range result.repeats() {
			files = append(files, report.File{Path: r.gamePath(result.pairing, repeat, 0), Render: func() (lines []byte, _ error) {
				for _, pair := range pairs {
					lines = fmt.Appendf(lines, "%s\n%s\n", r.game.FormatLine(pair.Games[0]), r.game.FormatLine(pair.Games[1]))
				}
				return lines, nil
			}})
		}
	}
	return files
}

// replays deals the shown games out among the pairings, from the start of each one's first
// repeat, so that none is picked for its result.
func (r *run) replays() (replays []report.Replay, saved int) {
	all := r.resultsOf(slices.Concat(r.matches, r.scans)...)
	shares, left := make([]int, len(all)), r.shownGames
	for round := range r.shownGames {
		for i, result := range all {
			if left > 0 && round < 2*len(result.series[0].Pairs()) {
				shares[i], left = shares[i]+1, left-1
			}
		}
	}
	for i, result := range all {
		saved += result.standing.Games()
		for number := range shares[i] {
			record := result.series[0].Pairs()[number/2].Games[number%2]
			title := fmt.Sprintf("%s, game %d: %s against %s", result.match, number+1, record.Players[game.First], record.Players[game.Second])
			replays = append(replays, report.NewReplay(r.game, title, r.gamePath(result.pairing, 0, number), record, r.judges(result.pairing)))
		}
	}
	return replays, saved
}

// judges returns the run's models, or if they are many the pairing's own and the first others.
func (r *run) judges(p *pairing) (judges []report.Judge) {
	const most = 8
	room := most - 2
	for _, m := range r.models {
		if m != p.player.model && m != p.opponent.model && len(r.models) > most {
			if room--; room < 0 {
				continue
			}
		}
		trained := r.trained[m][0]
		model, evaluator := trained.weightless(), trained.evaluator()
		judges = append(judges, report.Judge{
			Name: m.String(), Unit: map[eval.Target]string{eval.StoneDiff: "stones", eval.Score: "points"}[model.Target],
			Value: func(position game.Position) (winRate, output float64) {
				output = evaluator.Evaluate(position)
				return model.WinRate(position, output), output
			},
		})
	}
	return judges
}
