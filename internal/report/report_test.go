package report

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/plotter"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
)

var sample = Table{
	Name:    "sample",
	Columns: []Column{{Name: "model"}, {Name: "games", Format: Count}, {Name: "score", Format: Percent, Interval: true}, {Name: "stone_diff", Format: Decimal}},
	Rows: [][]Cell{
		{Word("a_b(x=1, y=2)"), Whole(10), Estimate(stats.Estimate{Mean: 0.5, Low: 0.25, High: 0.75}), Number(-1.5)},
		{Word("=1+1 | <b>"), Whole(2), Number(1), Number(math.NaN())},
	},
}

func TestTables(t *testing.T) {
	const wantCSV = `model,games,score,score_low,score_high,stone_diff
"a_b(x=1, y=2)",10,0.500000,0.250000,0.750000,-1.500000
'=1+1 | <b>,2,1.000000,,,
`
	if got, err := sample.CSV(); string(got) != wantCSV || err != nil {
		t.Errorf("got %v and\n%s", err, got)
	}
	const wantMarkdown = `| model         | games | score                   | stone diff |
| ------------- | ----- | ----------------------- | ---------- |
| a_b(x=1, y=2) | 10    | 50.00% (25.00 to 75.00) | -1.5000    |
| =1+1 \| \<b\> | 2     | 100.00%                 |            |
`
	if got := sample.Markdown(); got != wantMarkdown {
		t.Errorf("got\n%s", got)
	}
}

const hostile = "<script>x</script> & [a](b)\n# _c_"

func TestUsersTextStaysTextInPages(t *testing.T) {
	table := sample
	table.Title, table.Note = hostile, hostile
	record := game.Record{Start: tictactoe.Game{}.Start(), Players: [2]string{hostile, hostile}, Forfeit: &game.Forfeit{Cause: game.Crash, Detail: hostile}}
	page := Page{
		Title: hostile, Question: hostile, Finding: hostile, Description: "1. " + hostile, Config: hostile, Tables: []Table{table},
		Figures: []Figure{{Name: "f", Title: hostile, Caption: hostile, Chart: Lines([]LinePanel{{}})}},
		Replays: []Replay{NewReplay(tictactoe.Game{}, hostile, hostile, record, nil)},
	}
	files := map[string]string{}
	for _, file := range page.Files() {
		content, err := file.Render()
		if files[file.Path] = string(content); err != nil {
			t.Fatal(err)
		}
	}
	const escaped = `\<script\>x\</script\> \& \[a\](b) \# \_c\_`
	if markdown := files[MarkdownFile]; strings.Count(markdown, escaped) != 8 || !strings.Contains(markdown, "\n1\\. ") {
		t.Errorf("got\n%s", markdown)
	}
	// The page has two scripts of its own.
	if html := files[HTMLFile]; strings.Count(html, "</script") != 2 || strings.Contains(html, "<b>") || !strings.Contains(html, "by crash: \\u003cscript") {
		t.Errorf("got\n%s", html)
	}
}

func TestNoCellStartsAFormula(t *testing.T) {
	for _, text := range []string{"=1", "+1", "-1", "@a", "\tx", "\rx", "  =1", "\n=1", "＝1"} {
		if got := (Table{Columns: []Column{{}}, Rows: [][]Cell{{Word(text)}}}).Records()[1][0]; got != "'"+text {
			t.Errorf("%q is written as %q", text, got)
		}
	}
}

func TestLaTeX(t *testing.T) {
	table := sample
	table.Title, table.Rows = "100%\n\\end", append(slices.Clone(table.Rows), []Cell{Word(`[\x{$&#^~---`), Whole(0), Number(0), Number(0)})
	const want = `% 100\% \textbackslash{}end
\begin{tabular}{lrrr}
\toprule
model & games & score & stone diff \\
\midrule
a\_b(x=1, y=2) & 10 & 50.00\% (25.00 to 75.00) & $-$1.5000 \\
=1+1 \textbar{} \textless{}b\textgreater{} & 2 & 100.00\% &  \\
{[}\textbackslash{}x\{\$\&\#\textasciicircum{}\textasciitilde{}-{}-{}- & 0 & 0.00\% & 0.0000 \\
\bottomrule
\end{tabular}
`
	if got := table.LaTeX(); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestAPageOpensWithItsAnswerAndFoldsLongTables(t *testing.T) {
	long := sample
	long.Name, long.Rows = "long", slices.Repeat(sample.Rows, 7)
	rows := []ForestRow{{Estimate: stats.Estimate{Mean: math.Inf(1), Low: 3, High: math.Inf(1)}, Margin: 5}, {Estimate: stats.Point(math.NaN())}}
	page := Page{Question: "QUESTION", Finding: "ANSWER", Description: "WORDS", Tables: []Table{sample, long}, Figures: []Figure{
		{Name: "a", Caption: "LEAD", Chart: Forest(Axes{}, []string{"x"}, rows)}, {Name: "b", Caption: "OTHER", Chart: BySetting([]SettingPanel{{Values: []string{"v"}}})},
	}}
	order := regexp.MustCompile(`(?s)QUESTION.*ANSWER.*LEAD.*WORDS.*a_b.*<details><summary>14 rows</summary>.*a_b.*</details>.*OTHER`)
	for _, file := range page.Files() {
		content, err := file.Render()
		if err != nil {
			t.Fatal(file.Path, err)
		}
		if isPage := file.Path == MarkdownFile || file.Path == HTMLFile; isPage && (!order.Match(content) || strings.Count(string(content), "<details>") != 1) {
			t.Errorf("%s is in another order, or folds other tables", file.Path)
		}
	}
}

func TestABlankOptionalColumnIsOnlyInTheCSV(t *testing.T) {
	table := Table{Columns: Columns{}.Optional(Columns{}.Count("blank", "filled")).Count("plain")}
	table.Add(WholeOrBlank(0), WholeOrBlank(2), WholeOrBlank(0))
	if shown := table.Markdown() + table.LaTeX(); strings.Contains(shown, "blank") || strings.Count(shown, "filled") != 2 || !strings.Contains(shown, "plain") || len(table.Records()[1]) != 3 {
		t.Errorf("got\n%s%v", shown, table.Records())
	}
}

func TestAnOutlineTakesNoLinkFromUsersText(t *testing.T) {
	page := Page{Description: "[x](tables/mine.csv)", Command: "evallab run x", Summary: "Game: a_.", Tables: []Table{sample}, Figures: []Figure{{Name: "f"}}}
	got, ours := ReadOutline(string(page.markdown()))
	if want := []string{"plots/f.png", "plots/f.svg", "tables/sample.csv", "tables/sample.tex"}; !ours || got.Command != page.Command || got.Summary != page.Summary || !slices.Equal(got.Files, want) {
		t.Errorf("got %+v", got)
	}
}

// svgText returns the text in an image, which must be well-formed.
func svgText(t *testing.T, image []byte) string {
	t.Helper()
	var text strings.Builder
	for decoder := xml.NewDecoder(bytes.NewReader(image)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return text.String()
		} else if err != nil {
			t.Fatal(err)
		}
		if characters, ok := token.(xml.CharData); ok {
			text.Write(characters)
		}
	}
}

// Flat data, a single point and no interval are where plots tend to break.
func TestChartsShowTheirLabelsEvenOnScantData(t *testing.T) {
	axes := Axes{Title: "panel", X: "across", Y: "upward"}
	zero := stats.Mean([]float64{0})
	lines := LinePanel{axes, []Series{{Name: "key", X: []float64{0}, Y: []stats.Estimate{zero}}, {Name: "empty"}}}
	for name, chart := range map[string]Chart{
		"lines":    Lines([]LinePanel{lines}),
		"bars":     Bars([]BarPanel{{lines, []string{"one"}}}),
		"scatter":  Scatter("key", []ScatterPanel{{axes, plotter.XYs{{}}}}),
		"scores":   Scores(axes, []string{"key"}, []stats.Estimate{{Mean: 1, Low: 0.2, High: 1}}),
		"heat map": HeatMaps("key", []HeatPanel{{axes, [][]float64{{0, 0}, {0, 0}}, []string{"2", "1"}, []string{"a", "b"}}}),
	} {
		figure := Figure{Title: "<a> & \x01b", Chart: chart}
		image, err := figure.render(svgImage)
		if err != nil {
			t.Fatal(err)
		}
		for _, label := range []string{"<a> & b", "panel", "across", "upward", "key"} {
			if !strings.Contains(svgText(t, image), label) || bytes.Contains(image, []byte("NaN")) {
				t.Errorf("%s: %q is missing, or a coordinate is NaN", name, label)
			}
		}
		image, err = figure.render(pngImage)
		if _, decodeErr := png.Decode(bytes.NewReader(image)); err != nil || decodeErr != nil {
			t.Errorf("%s: %v, %v", name, err, decodeErr)
		}
	}
}

func TestTicksAreRoundAndInRange(t *testing.T) {
	for want, axis := range map[string]struct{ lowest, highest, leastStep float64 }{
		"0.085 0.090 0.095 0.100 0.105": {0.084, 0.109, 0},
		"0.0 0.2 0.4 0.6 0.8 1.0":       {0, 1, 0},
		"-0.2 -0.1 0.0 0.1 0.2":         {-0.21, 0.21, 0},
		"1 2 3":                         {1, 3, 1},
	} {
		var labels []string
		for _, tick := range (roundTicks{axis.leastStep}).Ticks(axis.lowest, axis.highest) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
