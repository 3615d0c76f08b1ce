package review

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/report"
	"github.com/evallab/evallab/internal/search/analysis"
)

const (
	// maxShown keeps a page to some megabytes.
	maxShown = 300
	// maxMistakes is for each side, and maxLine the moves of a line in a comment.
	maxMistakes, maxLine = 3, 6
)

// Page gathers games one by one, and keeps only what it will show.
type Page struct {
	settings analysis.Settings
	model    string

	games   int
	shown   []report.AnalysedGame
	players players
}

// NewPage takes the words that name the model.
func NewPage(s analysis.Settings, model string) *Page {
	return &Page{settings: s, model: model, players: players{}}
}

// Add takes the next game, which must have a move.
func (p *Page) Add(g analysis.Game) {
	for side, name := range g.Record.Players {
		g.Record.Players[side] = cmp.Or(strings.TrimSpace(name), [2]string{"player 1", "player 2"}[side])
	}
	p.players.add(g)
	if p.games++; len(p.shown) < maxShown {
		p.shown = append(p.shown, p.annotate(g))
	}
}

// HTML renders the page, which must have a game.
func (p *Page) HTML() ([]byte, error) {
	page := report.Analysis{
		Title: fmt.Sprintf("%d games of %s, analysed", p.games, p.settings.Game.Name()), Method: p.method(),
		Games: p.shown, Players: p.players.table(p.settings.Unit()),
	}
	if p.games == 1 {
		page.Title = fmt.Sprintf("A game of %s, analysed", p.settings.Game.Name())
	} else if p.games > len(p.shown) {
		page.Shown = fmt.Sprintf("The viewer holds the first %d games, and the summary covers all.", len(p.shown))
	}
	return page.HTML()
}

func (p *Page) method() string {
	var limits []string
	s, nodes := p.settings, "nodes"
	if s.UsesTree() {
		nodes = "simulations"
	}
	if s.Limits.Depth > 0 {
		limits = append(limits, fmt.Sprint("depth ", s.Limits.Depth))
	}
	if s.Limits.Nodes > 0 {
		limits = append(limits, fmt.Sprint(s.Limits.Nodes, " ", nodes))
	}
	if s.Limits.Time > 0 {
		limits = append(limits, s.Limits.Time.String())
	}
	method := fmt.Sprintf("Values are by %s, searching each position up to %s.", p.model, strings.Join(limits, " or "))
	if s.SolveEmpties > 0 {
		method += fmt.Sprintf(" They are exact from %d empties on.", s.SolveEmpties)
	}
	return method
}

func (p *Page) annotate(g analysis.Game) report.AnalysedGame {
	title := fmt.Sprintf("Game %d: %s against %s", g.Number, g.Record.Players[game.First], g.Record.Players[game.Second])
	replay := report.NewReplay(p.settings.Game, title, g.File, g.Record, []report.Evaluator{p.curve(g)})
	shown := report.AnalysedGame{Replay: replay, Unit: p.settings.Unit()}
	positions := g.Record.Positions()
	for i, m := range g.Moves {
		shown.Comments = append(shown.Comments, p.comment(positions[i], m))
	}
	for _, i := range worstFirst(g.Moves) {
		m, side := g.Moves[i], positions[i].Mover()
		if len(shown.Worst[side]) < maxMistakes {
			shown.Worst[side] = append(shown.Worst[side], report.Mistake{
				Ply: i + 1, Move: positions[i].FormatMove(m.Played.Moves[0]), Best: positions[i].FormatMove(m.Best.Moves[0]),
				WinRateLoss: fmt.Sprintf("%.1f%%", 100*m.WinRateLoss()), Loss: formatLoss(m),
			})
		}
	}
	return shown
}

// curve values the position after each move by that move, so that it agrees with the CSV.
func (p *Page) curve(g analysis.Game) report.Evaluator {
	e := report.Evaluator{Name: "with best play", Unit: p.settings.Unit(), Value: func(position game.Position) (winRate, lead float64) {
		played := position.Ply() - g.Record.Start.Ply()
		if played == 0 {
			return g.Moves[0].Best.WinRate, g.Moves[0].Best.Lead
		}
		last := g.Moves[played-1].Played
		return 1 - last.WinRate, -last.Lead
	}}
	if slices.ContainsFunc(g.Moves, func(m analysis.Move) bool { return math.IsNaN(m.Loss()) }) {
		e.Unit = ""
	}
	return e
}

func loses(m analysis.Move) bool { return m.WinRateLoss() > 0 || m.Loss() > 0 }

// worstFirst returns the indices of the moves that lose something.
func worstFirst(moves []analysis.Move) (indices []int) {
	for i, m := range moves {
		if loses(m) {
			indices = append(indices, i)
		}
	}
	slices.SortStableFunc(indices, func(a, b int) int {
		return cmp.Or(cmp.Compare(moves[b].WinRateLoss(), moves[a].WinRateLoss()), cmp.Compare(moves[b].Loss(), moves[a].Loss()))
	})
	return indices
}

func formatLoss(m analysis.Move) string {
	if math.IsNaN(m.Loss()) {
		return ""
	}
	return fmt.Sprintf("%.1f", m.Loss())
}

func (p *Page) comment(before game.Position, m analysis.Move) string {
	played := before.FormatMove(m.Played.Moves[0])
	line := analysis.FormatMoves(before, m.Best.Moves[:min(maxLine, len(m.Best.Moves))])
	switch {
	case m.Forced:
		return played + " is forced."
	case !loses(m):
		return fmt.Sprintf("%s loses nothing. The main line %v: %s", played, m.Best.Effort, line)
	}
	loss := fmt.Sprintf("%.1f%% of win rate", 100*m.WinRateLoss())
	if lead := formatLoss(m); lead != "" {
		loss += " and " + lead + " " + p.settings.Unit()
	}
	return fmt.Sprintf("%s loses %s. The main line %v: %s", played, loss, m.Best.Effort, line)
}
