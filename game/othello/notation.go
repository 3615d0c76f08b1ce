package othello

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/internal/input/text"
)

const passWord = "pass"

// passWords lists the longer of two spellings first.
var passWords = []string{passWord, "pa", "ps", "--", "@@"}

var sideNames = [2]string{"Black", "White"}

func formatMove(m game.Move) string {
	if m == game.Pass {
		return passWord
	}
	return string([]byte{'a' + byte(m%board.Size), '1' + byte(m/board.Size)})
}

func (*position) FormatMove(m game.Move) string { return formatMove(m) }

// cutMove returns the move that a text starts with, and the rest.
func cutMove(s string) (m game.Move, rest string, found bool) {
	if len(s) >= 2 {
		if column, row := s[0]|('a'-'A')-'a', s[1]-'1'; column < board.Size && row < board.Size {
			return game.Move(row*board.Size + column), s[2:], true
		}
	}
	for _, word := range passWords {
		if len(s) >= len(word) && strings.EqualFold(s[:len(word)], word) {
			return game.Pass, s[len(word):], true
		}
	}
	return 0, s, false
}

func readMove(word string) (game.Move, error) {
	m, rest, found := cutMove(strings.TrimSpace(word))
	if !found || rest != "" {
		return 0, notAMove(word)
	}
	return m, nil
}

func notAMove(word string) error {
	return fmt.Errorf("%s is not a move: write a square from a1 to h8, or pass", text.Quote(word))
}

func (p *position) ParseMove(word string) (game.Move, error) {
	m, err := readMove(word)
	if err == nil && !p.Legal(m) {
		err = p.whyIllegal(m)
	}
	return m, err
}

func (p *position) whyIllegal(m game.Move) error {
	switch _, over := p.Outcome(); {
	case over:
		return fmt.Errorf("%s comes after the end of the game", formatMove(m))
	case m == game.Pass:
		return fmt.Errorf("%s has a move, and cannot pass", sideNames[p.mover])
	case p.board.Empty()>>m&1 == 0:
		return fmt.Errorf("%s is taken", formatMove(m))
	default:
		return fmt.Errorf("%s flips no disc for %s", formatMove(m), sideNames[p.mover])
	}
}

// replay builds a record from written moves.
type replay struct {
	record  game.Record
	now     position
	written int
}

func newReplay(start *position) *replay {
	return &replay{record: game.Record{Start: start, Moves: make([]game.Move, 0, start.Empties()+2)}, now: *start}
}

func replayFromStart() *replay { return newReplay(newPosition(board.Start(), game.First)) }

func (r *replay) push(m game.Move) {
	r.record.Moves = append(r.record.Moves, m)
	r.now.Play(m)
	r.now.history = r.now.history[:0] // a replay never goes back
}

// add plays a move, after the pass that it may imply. Passes after the end of the
// game are how some programs close a record.
func (r *replay) add(m game.Move) error {
	r.written++
	if r.now.Legal(m) {
		r.push(m)
		return nil
	}
	if _, over := r.now.Outcome(); over && m == game.Pass {
		return nil
	}
	if r.now.Legal(game.Pass) {
		if r.push(game.Pass); r.now.Legal(m) {
			r.push(m)
			return nil
		}
	}
	return fmt.Errorf("move %d: %w", r.written, r.now.whyIllegal(m))
}

func isSeparator(c rune) bool { return unicode.IsSpace(c) || c == ',' }

// addTranscript plays moves such as "f5d6" or "1. F5 D6 2. C3".
func (r *replay) addTranscript(s string) error {
	for apart := true; s != ""; {
		if m, rest, found := cutMove(s); found {
			if err := r.add(m); err != nil {
				return err
			}
			s, apart = rest, false
		} else if c, size := utf8.DecodeRuneInString(s); isSeparator(c) || c == '-' && !apart {
			s, apart = s[size:], true
		} else if rest, found := cutMoveNumber(s, apart); found {
			s = rest
		} else {
			return fmt.Errorf("move %d: %w", r.written+1, notAMove(strings.FieldsFunc(s, isSeparator)[0]))
		}
	}
	return nil
}

// cutMoveNumber takes a number without a dot only if it stands apart and a move
// follows, so that neither "f55" nor squares written as "56 64" pass unnoticed.
func cutMoveNumber(s string, apart bool) (rest string, found bool) {
	afterDigits := strings.TrimLeftFunc(s, func(c rune) bool { return c >= '0' && c <= '9' })
	rest = strings.TrimLeft(afterDigits, ".):")
	_, _, moveFollows := cutMove(strings.TrimLeftFunc(rest, isSeparator))
	return rest, afterDigits != s && (rest != afterDigits || apart && moveFollows) || strings.HasPrefix(s, "...")
}

const (
	blackMarks = "Xx*Bb"
	whiteMarks = "OoWw"
	emptyMarks = "-._"
)

// parseBoard reads 64 squares from a1 to h8, row by row, and the side to move.
func parseBoard(squares, side string) (*position, error) {
	var b board.Board
	marks := []rune(squares)
	for i, mark := range marks {
		switch {
		case strings.ContainsRune(blackMarks, mark):
			b.Own |= 1 << i
		case strings.ContainsRune(whiteMarks, mark):
			b.Other |= 1 << i
		case !strings.ContainsRune(emptyMarks, mark):
			return nil, fmt.Errorf("square %d of the board is %q: write X, O or -", i+1, mark)
		}
	}
	switch side = strings.ToLower(side); {
	case len(marks) != board.Squares:
		return nil, fmt.Errorf("the board has %d squares, not %d", len(marks), board.Squares)
	case slices.Contains([]string{"x", "*", "b", "black"}, side):
		return newPosition(b, game.First), nil
	case slices.Contains([]string{"o", "w", "white"}, side):
		return newPosition(b.Passed(), game.Second), nil
	default:
		return nil, fmt.Errorf("the board must be followed by the side to move, X or O, not %s", text.Quote(side))
	}
}

// formatBoard writes the squares and the side to move, given the marks of Black and White.
func (p *position) formatBoard(marks string) string {
	out := []byte(strings.Repeat("-", board.Squares))
	for square := range out {
		if p.board.Own>>square&1 != 0 {
			out[square] = marks[p.mover]
		} else if p.board.Other>>square&1 != 0 {
			out[square] = marks[p.mover.Other()]
		}
	}
	return string(append(out, ' ', marks[p.mover]))
}

// boardLine tells a board from a transcript, which has a digit early on.
var boardLine = regexp.MustCompile(`^([-._*XxOoBbWw][^\s\d]{7}\S*)\s*(\S*)\s*(?i:moves\b)?(.*)$`)

// edaxMoves tells the moves that Edax writes after a board's semicolon from a remark,
// such as a move's score in OBF. A mistyped one is still a move.
var edaxMoves = regexp.MustCompile(`^(?:[A-Za-z]\d(?:\w[^:]*|[\s,]+[A-Za-z]\d[^:]*|\s*)|\s+(?:[A-Za-z]\d){2}\w*\s*)$`)

// ParseLine reads "startpos", a transcript such as "f5d6c3", or an OBF board with
// any moves after it. Passes may be written or left out.
func (Game) ParseLine(line string) (game.Record, error) {
	if line = strings.TrimSpace(line); line == "" {
		return game.Record{}, errors.New("the line is empty: write startpos for the initial position")
	}
	r := replayFromStart()
	beforeRemarks, remarks, _ := strings.Cut(line, ";")
	if n := len(game.StartLine); len(line) >= n && strings.EqualFold(line[:n], game.StartLine) {
		line = strings.TrimPrefix(strings.ToLower(strings.TrimSpace(line[n:])), "moves")
	} else if parts := boardLine.FindStringSubmatch(beforeRemarks); parts != nil {
		start, err := parseBoard(parts[1], parts[2])
		if err != nil {
			return game.Record{}, err
		}
		r, line = newReplay(start), parts[3]
		if first, _, _ := strings.Cut(remarks, ";"); strings.TrimSpace(line) == "" && edaxMoves.MatchString(first) {
			line = first
		}
	}
	if err := r.addTranscript(line); err != nil {
		return game.Record{}, err
	}
	return r.record, nil
}

// FormatLine writes a transcript, after an OBF board if the game starts from one.
// Only a closing pass is written, since nothing else would imply it.
func (Game) FormatLine(r game.Record) string {
	var out strings.Builder
	if start := r.Start.(*position); start.board != board.Start() || start.mover != game.First {
		out.WriteString(start.formatBoard("XO") + " ")
	} else if len(r.Moves) == 0 {
		return game.StartLine
	}
	for i, m := range r.Moves {
		if m != game.Pass || i == len(r.Moves)-1 {
			out.WriteString(formatMove(m))
		}
	}
	return strings.TrimSpace(out.String())
}

func (p *position) Diagram() game.Diagram {
	const marks = "XO"
	d := game.Diagram{Look: game.Discs, Sides: [2]string{"Black (X)", "White (O)"}, Rows: strings.Split("12345678", ""), Columns: strings.Split("abcdefgh", "")}
	for _, mark := range p.formatBoard(marks)[:board.Squares] {
		side := strings.IndexRune(marks, mark)
		d.Cells = append(d.Cells, game.Cell{Symbol: string(mark), Taken: side >= 0, Owner: game.Side(max(0, side))})
	}
	return d
}

func (p *position) String() string { return p.Diagram().String() }
