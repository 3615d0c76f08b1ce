package report

import "bytes"

// Analysis is a page of analysed games. All its strings are plain text.
type Analysis struct {
	// Method says how the games were analysed, and Shown how many of them the page holds.
	Title, Method, Shown string
	Games                []AnalysedGame
	Players              Table
}

// AnalysedGame is a game as page/analysis.js reads it. Its replay has one curve.
type AnalysedGame struct {
	Replay
	// Unit is that of a mistake's loss.
	Unit string `json:"unit"`
	// Comments has one for each move, and Worst each side's mistakes, worst first.
	Comments []string     `json:"comments"`
	Worst    [2][]Mistake `json:"worst"`
}

// Mistake is a move that loses something. Its ply counts from 1.
type Mistake struct {
	Ply         int    `json:"ply"`
	Move        string `json:"move"`
	Best        string `json:"best"`
	WinRateLoss string `json:"winRateLoss"`
	Loss        string `json:"loss"`
}

// HTML renders the page as one file that needs no other. It must have a game.
func (a Analysis) HTML() ([]byte, error) {
	view := struct {
		Analysis
		assets
	}{a, assetsFor([]Replay{a.Games[0].Replay}, "analysis")}
	var out bytes.Buffer
	err := pageTemplate("analysis.html").Execute(&out, view)
	return out.Bytes(), err
}
