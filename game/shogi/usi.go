package shogi

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/board"
	"github.com/evallab/evallab/internal/input/text"
)

const declarationWord = "win"

// usiEndings has the words with which ShogiGUI and ShogiHome close a line.
var usiEndings = map[string]ending{
	"resign":   {moverLoses, game.Resignation},
	"timeout":  {moverLoses, game.Time},
	"rep_draw": {drawn, game.Repetition},
	"draw":     {drawn, ""},
	"break":    {},
}

// ParseLine reads the arguments of USI's position command, with or without its name.
// The word sfen may be left out too, and a closing word such as resign states the result.
// Only the pieces of a board have a case that matters, and moves may be numbered.
func (g Game) ParseLine(line string) (game.Record, error) {
	words := cutWord(strings.Fields(line), "position")
	end := slices.IndexFunc(words, func(word string) bool { return strings.EqualFold(word, "moves") })
	if end < 0 {
		beforeEnding, _ := cutEnding(words)
		end = len(beforeEnding)
	}
	start, err := parseStart(words[:end])
	if err != nil {
		return game.Record{}, err
	}
	r := newReplay(start)
	moves, closing := cutEnding(writtenMoves(cutWord(words[end:], "moves")))
	for i, word := range moves {
		m, err := r.now.ParseMove(word)
		if err != nil {
			return game.Record{}, fmt.Errorf("move %d: %w", i+1, err)
		}
		r.play(board.Move(m))
	}
	r.record.Stated, r.record.Cause = closing.result(r.now.Mover()), closing.cause
	return r.record, nil
}

func cutEnding(words []string) ([]string, ending) {
	if last := len(words) - 1; last >= 0 {
		if e, isEnding := usiEndings[strings.ToLower(words[last])]; isEnding {
			return words[:last], e
		}
	}
	return words, ending{}
}

func cutWord(words []string, first string) []string {
	if len(words) > 0 && strings.EqualFold(words[0], first) {
		return words[1:]
	}
	return words
}

// writtenMoves drops commas and move numbers. Digits alone count as one only if they are
// few and a move follows, so that a move written as 7776 does not pass unnoticed.
func writtenMoves(words []string) (moves []string) {
	const maxDigits = 3
	moves = make([]string, 0, len(words))
	for i, word := range words {
		for part := range strings.SplitSeq(word, ",") {
			if move := text.CutMoveNumber(part); move != "" {
				moves = append(moves, move)
			} else if digits := strings.TrimRight(part, ".):"); len(digits) > maxDigits || digits != "" && digits == part && i+1 == len(words) {
				moves = append(moves, part)
			}
		}
	}
	return moves
}

func parseStart(words []string) (*position, error) {
	if len(words) == 0 {
		return nil, errors.New("a position must start with startpos or sfen")
	}
	switch first := strings.ToLower(words[0]); {
	case first == game.StartLine && len(words) > 1:
		return nil, fmt.Errorf(`startpos must be followed by "moves", not by %s`, text.Quote(words[1]))
	case first == game.StartLine:
		return setUp(board.Initial(), 0)
	case first == "sfen":
		return parseSFEN(words[1:])
	case strings.Contains(first, "/"):
		return parseSFEN(words)
	default:
		return nil, fmt.Errorf("a position must start with startpos or sfen, not with %s", text.Quote(words[0]))
	}
}

// FormatLine writes the arguments of USI's position command.
func (Game) FormatLine(r game.Record) string {
	line := []byte(game.StartLine)
	if start := boardOf(r.Start).Layout; start != board.Initial() || r.Start.Ply() > 0 {
		line = []byte("sfen " + formatSFEN(&start, r.Start.Ply()))
	}
	if len(r.Moves) > 0 {
		line = append(line, " moves"...)
	}
	for _, m := range r.Moves {
		line = appendMove(append(line, ' '), board.Move(m))
	}
	return string(line)
}

// FormatEnding implements [game.EndingFormatter].
func (g Game) FormatEnding(r game.Record) (line string, ok bool) {
	mover := r.End().Mover()
	for word, e := range usiEndings {
		result := e.result(mover)
		if result == nil || r.Stated == nil || *result != *r.Stated || e.cause != r.Cause {
			continue
		}
		if len(r.Moves) == 0 {
			word = "moves " + word
		}
		return g.FormatLine(r) + " " + word, true
	}
	return "", false
}

func (*position) FormatMove(m game.Move) string { return string(appendMove(nil, board.Move(m))) }

func appendMove(line []byte, m board.Move) []byte {
	switch {
	case m == board.Declaration:
		return append(line, declarationWord...)
	case m.IsDrop():
		line = append(line, letters[m.Dropped()], '*')
	default:
		line = append(line, m.From().String()...)
	}
	if line = append(line, m.To().String()...); m.Promotes() {
		line = append(line, '+')
	}
	return line
}

func (p *position) ParseMove(word string) (game.Move, error) {
	m, ok := readMove(word)
	if !ok {
		return 0, fmt.Errorf("%s is not a move such as 7g7f, 8h2b+ or P*5e", text.Quote(word))
	}
	if fault := p.rules.Fault(m); fault != "" {
		return 0, fmt.Errorf("%s is illegal: %w", word, fault)
	}
	return game.Move(m), nil
}

func readMove(word string) (m board.Move, ok bool) {
	if word = strings.ToLower(word); word == declarationWord {
		return board.Declaration, true
	}
	word, promotes := strings.CutSuffix(word, "+")
	if len(word) != 4 {
		return 0, false
	}
	to, arrives := squareAt(int(word[2]-'0'), int(word[3]-'a')+1)
	if word[1] == '*' {
		kind := strings.IndexByte(letters[:board.King], word[0]-('a'-'A'))
		return board.Drop(board.Kind(kind), to), arrives && kind > 0 && !promotes
	}
	from, leaves := squareAt(int(word[0]-'0'), int(word[1]-'a')+1)
	return board.Step(from, to, promotes), leaves && arrives
}

// squareAt takes a file and rank that count from 1, as in every notation.
func squareAt(file, rank int) (s board.Square, onBoard bool) {
	return board.At(file-1, rank-1), min(file, rank) >= 1 && max(file, rank) <= board.Width
}
