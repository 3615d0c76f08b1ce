package review

import (
	"fmt"
	"html"
	"math"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/analysis"
	"github.com/evallab/evallab/internal/testutil"
)

const markup = `=</script><marquee>x</marquee><img src=x onerror=alert(1)><!--&amp;`

// sample is a game that Black resigns, in which each move's losses are given.
func sample(t *testing.T, players [2]string, losses ...[2]float64) analysis.Game {
	t.Helper()
	record, err := othello.Game{}.ParseLine("f5d6c3d3")
	if err != nil {
		t.Fatal(err)
	}
	record.Players, record.Stated, record.Cause = players, new(0.0), game.Resignation
	g := analysis.Game{File: markup, Number: 7, Record: record}
	for i, p := range record.Positions() {
		effort := analysis.Effort{Depth: 1, Exact: i == 3}
		g.Moves = append(g.Moves, analysis.Move{
			Best:   analysis.Line{Moves: p.AppendMoves(nil)[:1], WinRate: 0.75, Lead: 4, Effort: effort},
			Played: analysis.Line{Moves: record.Moves[i : i+1], WinRate: 0.75 - losses[i][0], Lead: 4 - losses[i][1], Effort: effort},
		})
	}
	return g
}

func newPage() *Page {
	return NewPage(analysis.Settings{Game: othello.Game{}, Model: new(eval.Model), Limits: search.Limits{Depth: 1}}, markup)
}

func TestRows(t *testing.T) {
	got := fmt.Sprint(Rows(sample(t, [2]string{}, [2]float64{}, [2]float64{0.25, 1.5}, [2]float64{0.5, math.NaN()}, [2]float64{0, 6})))
	want := "[[7 1 f5 d3 0.750000 0.000000 0.00 false] [7 2 d6 f4 0.500000 0.250000 1.50 false] [7 3 c3 c3 0.250000 0.500000  false] [7 4 d3 d3 0.750000 0.000000 6 true]]"
	if got != want {
		t.Errorf("got %s", got)
	}
}

func TestAPlayersMovesAreSummedOverGamesAndSides(t *testing.T) {
	page := newPage()
	page.Add(sample(t, [2]string{"a", "=b"}, [2]float64{}, [2]float64{0.25, 2}, [2]float64{0.125, 1}, [2]float64{0, 6}))
	second := sample(t, [2]string{" ", "a"}, [2]float64{}, [2]float64{0.625, math.NaN()}, [2]float64{}, [2]float64{})
	second.Moves[3].Forced = true
	page.Add(second)
	got, err := page.players.table("stones").CSV()
	want := `player,games,result_wins,result_draws,result_losses,moves,best_moves,win_rate_loss,loss,blunders
a,2,1,0,1,3,0.333333,0.250000,0.500000,1
'=b,1,1,0,0,2,0.000000,0.125000,4.000000,1
player 1,1,0,0,1,2,1.000000,0.000000,0.000000,0
`
	if _, unwritten := page.HTML(); string(got) != want || err != nil || unwritten != nil {
		t.Errorf("got %v, %v and\n%s", err, unwritten, got)
	}
}

func TestThePageListsTheWorstMovesInABrowserAndNamesStayText(t *testing.T) {
	page := newPage()
	page.Add(sample(t, [2]string{markup, "b"}, [2]float64{}, [2]float64{0.125, 2}, [2]float64{}, [2]float64{0.5, 1}))
	content, err := page.HTML()
	path := filepath.Join(t.TempDir(), "page.html")
	if err != nil || os.WriteFile(path, content, 0o600) != nil {
		t.Fatal(err)
	}
	shown := testutil.LoadInBrowser(t, (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String())
	shown = regexp.MustCompile(`(?s)<(script|style).*?</(script|style)>`).ReplaceAllString(shown, "")
	text := html.UnescapeString(regexp.MustCompile(`(<[^>]*>)+`).ReplaceAllString(shown, "|"))
	want := "The worst moves of " + markup + "|The search found no better move.|The worst moves of b|move|best|win rate lost|stones lost|4. d3|d3|50.0%|1.0|2. d6|f4|12.5%|2.0|"
	if !strings.Contains(text, want) || strings.Contains(shown, "<marquee") || strings.Count(shown, `class="mistake"`) != 2 || strings.Count(shown, `<circle class="stone"`) != 4 {
		t.Errorf("the page reads:\n%s", text)
	}
}
