package exchange

import (
	"bufio"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/evallab/evallab/game/shogi"
	"github.com/evallab/evallab/internal/program/registry"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/tactical"
)

// BenchmarkSearchBesideYaneuraOu lets both programs search the same positions by turns, with the embedded network.
// Both count a node for each move that they play.
func BenchmarkSearchBesideYaneuraOu(b *testing.B) {
	const nodes, positions = 100_000, 50
	m := must(registry.StrongestModel(shogi.Game{}))(b)
	command, setup := yaneuraOu(b, must(ExportYaneuraOu(m))(b), m.NNUE.Scale)
	input, output := must(command.StdinPipe())(b), bufio.NewScanner(must(command.StdoutPipe())(b))
	if err := command.Start(); err != nil {
		b.Fatal(err)
	}
	ask := func(commands, last string) (said string) {
		must(io.WriteString(input, commands))(b)
		for output.Scan() && !strings.HasPrefix(output.Text(), last) {
			said += output.Text() + "\n"
		}
		return said
	}
	ask(setup, "readyok")
	searcher := tactical.New(tactical.Positions(m)(), m)
	searcher.SetLimits(search.Limits{Nodes: nodes})
	searcher.SetTableSize(peerTableMegabytes)

	var ours, theirs rate
	records, counts := thousandPositions(b)[:positions], regexp.MustCompile(` nodes (\d+)`)
	for b.Loop() {
		for _, record := range records {
			ours.add(func() int { return must(searcher.Search(b.Context(), record.End()))(b).Nodes })
			theirs.add(func() int {
				said := ask(fmt.Sprintf("position %s\ngo nodes %d\n", shogi.Game{}.FormatLine(record), nodes), "bestmove")
				if found := counts.FindAllStringSubmatch(said, -1); found != nil {
					return must(strconv.Atoi(found[len(found)-1][1]))(b)
				}
				return 0
			})
		}
	}
	ask("quit\n", "its end")
	if err := command.Wait(); err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(float64(ours.nodes)/ours.time.Seconds(), "nodes/s")
	b.ReportMetric(float64(theirs.nodes)/theirs.time.Seconds(), "yaneuraou-nodes/s")
}

type rate struct {
	nodes int
	time  time.Duration
}

func (r *rate) add(search func() (nodes int)) {
	started := time.Now()
	r.nodes += search()
	r.time += time.Since(started)
}
