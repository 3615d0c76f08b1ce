package experiments

import (
	"encoding/json"
	"fmt"
	"html"
	"net/http"
	"net/http/httptest"
	"net/url"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/program/registry"
	"github.com/evallab/evallab/internal/testutil"
)

// sighting is what testdata/probe.html saw of a report.
type sighting struct {
	Steps []struct {
		Line, Status string
		Cells, Hands []string
		Turned       int
		Values       [][]string
	}
	Text, File                string
	Curves, Overflow, Foreign int
	Styled                    bool
	Images                    []int
}

const markup = `</script><marquee>x</marquee><img src=x onerror=alert(1)><!--&amp;`

func TestTheReportWorksInABrowser(t *testing.T) {
	runs := map[string]results{}
	for name, weights := range map[string]string{
		"blokus": "weights = { score = 1, d0 = 0.5 }", "othello": "features = 'classic', weights = { mobility = 1 }", "shogi": "weights = { pawn = 128, rook = 900 }",
	} {
		runs[name] = runConfig(t, writeConfig(t, fmt.Sprintf(`game = %q
			description = %q
			model.m = { %s }
			player.r.kind = "random"
			match.duel = { players = ["m", "r"], depth = 1, games = 4, title = %[2]q }`, name, markup, weights)), Options{})
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if files := runs[r.URL.Path[1:]]; files != nil {
			http.ServeContent(w, r, "report.html", time.Time{}, strings.NewReader(files["report.html"]))
		} else if http.ServeFile(w, r, "testdata/probe.html"); r.URL.Path != "/" {
			t.Errorf("a page asked for %s", r.URL)
		}
	}))
	defer server.Close()
	var seen map[string]sighting
	_, written, _ := strings.Cut(testutil.LoadInBrowser(t, server.URL), `<pre id="seen">`)
	written, _, _ = strings.Cut(written, "</pre>")
	if err := json.Unmarshal([]byte(html.UnescapeString(written)), &seen); err != nil || len(seen) != len(runs) {
		t.Fatalf("the probe saw %q (%v)", written, err)
	}
	for name, s := range seen {
		if s.Overflow > 0 || !s.Styled || s.Foreign > 0 || s.Curves != 1 || len(s.Images) == 0 || slices.Contains(s.Images, 0) {
			t.Errorf("%s: overflow %d, styled %v, %d foreign elements, %d curves, images of widths %v", name, s.Overflow, s.Styled, s.Foreign, s.Curves, s.Images)
		}
		// The markup is in the description, the table's title, and twice in the config.
		if !regexp.MustCompile(`(?s)\Ax\s+Which plays best: m or r\?\s+In the match duel, .*\nConfig\n.*\nevallab run `).MatchString(s.Text) || strings.Count(s.Text, markup) != 4 {
			t.Errorf("%s reads:\n%s", name, s.Text)
		}
		s.expectSteps(t, name, runs[name])
	}

	alone := filepath.Join(t.TempDir(), "report.html")
	writeFiles(t, filepath.Dir(alone), results{"report.html": runs["othello"]["report.html"]})
	if page := testutil.LoadInBrowser(t, (&url.URL{Scheme: "file", Path: filepath.ToSlash(alone)}).String()); strings.Count(page, `<circle class="stone"`) != 4 {
		t.Error("opened alone as a file, the page does not draw the first four discs")
	}
}

// expectSteps holds the viewer to the saved game and model.
func (s sighting) expectSteps(t *testing.T, name string, files results) {
	t.Helper()
	g, _ := registry.Find(name)
	model, err := eval.Decode([]byte(files["models/m.model"]), g)
	var record game.Record
	for record, err = range g.(game.RecordReader).ReadRecords(s.File, []byte(files[s.File])) {
		break
	}
	if model == nil || err != nil || !strings.Contains(s.File, "game-0002") {
		t.Fatalf("%s: %s: %v", name, s.File, err)
	}
	for i, plies := range []int{0, 7, len(record.Moves)} {
		step, part := s.Steps[i], game.Record{Start: record.Start, Moves: record.Moves[:plies]}
		p := part.End()
		winRate := model.WinRate(p, eval.Dot(model.Weights, model.Features.AppendFeatures(nil, p)))
		outcome, over := p.Outcome()
		if over {
			winRate = outcome.Result
		}
		if plies%2 == 1 {
			winRate = 1 - winRate
		}
		if step.Line != g.FormatLine(part) || step.Values[0][1] != fmt.Sprintf("%.1f%%", 100*winRate) || strings.Contains(step.Status, "Result") != over {
			t.Errorf("%s after %d plies: %s; %s; %v, and the win rate is %v", name, plies, step.Line, step.Status, step.Values, winRate)
		}
		if want := describeCells(p.(game.Drawable).Diagram()); !slices.Equal(step.Cells, want) {
			t.Errorf("%s after %d plies:\n got %v\nwant %v", name, plies, step.Cells, want)
		}
		if hands, turned := describePieces(p.(game.Drawable).Diagram()); !slices.Equal(step.Hands, hands) || step.Turned != turned {
			t.Errorf("%s after %d plies: the hands are %q with %d pieces turned, want %q and %d", name, plies, step.Hands, step.Turned, hands, turned)
		}
	}
}

var inKanji = strings.NewReplacer("+P", "と", "+L", "杏", "+N", "圭", "+S", "全", "+B", "馬", "+R", "龍",
	"P", "歩", "L", "香", "N", "桂", "S", "銀", "G", "金", "B", "角", "R", "飛", "K", "玉")

// describePieces returns those drawn in hand, and counts the second player's on the board.
func describePieces(d game.Diagram) (hands []string, turned int) {
	if d.Look != game.Pieces {
		return []string{"", ""}, 0
	}
	for _, hand := range d.Hands {
		countLast := regexp.MustCompile(`(\d+)(\S)`).ReplaceAllString(strings.Join(hand, " "), "$2$1")
		hands = append(hands, inKanji.Replace(strings.ToUpper(countLast)))
	}
	return hands, len(slices.DeleteFunc(d.Cells, func(c game.Cell) bool { return !c.Taken || c.Owner == game.First }))
}

func describeCells(d game.Diagram) (cells []string) {
	for _, cell := range d.Cells {
		switch owner := [2]string{"first", "second"}[cell.Owner]; {
		case !cell.Taken:
			cells = append(cells, "empty")
		case d.Look == game.Pieces:
			cells = append(cells, owner+inKanji.Replace(strings.ToUpper(cell.Symbol)))
		default:
			cells = append(cells, owner)
		}
	}
	return cells
}

func TestShownGamesAreDealtAmongThePairings(t *testing.T) {
	path := writeConfig(t, "game = 'othello'\nplayer = { a.kind = 'random', b.kind = 'random', c.kind = 'random' }\nmatch.m = { players = ['a', 'b', 'c'], games = 2 }")
	for shown, want := range map[int]string{0: "", 4: "a.vs.b1 a.vs.b2 a.vs.c1 b.vs.c1", 99: "a.vs.b1 a.vs.b2 a.vs.c1 a.vs.c2 b.vs.c1 b.vs.c2"} {
		var got []string
		for _, found := range regexp.MustCompile(`"games/m/(.{6})/seed-1-game-000(\d)`).FindAllStringSubmatch(runConfig(t, path, Options{}, fmt.Sprint("shown_games=", shown))["report.html"], -1) {
			got = append(got, found[1]+found[2])
		}
		if strings.Join(got, " ") != want {
			t.Errorf("of %d: %v", shown, got)
		}
	}
}
