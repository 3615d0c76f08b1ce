package shogi

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/board"
	"github.com/evallab/evallab/internal/input/records"
	"github.com/evallab/evallab/internal/input/text"
)

var (
	csaKinds = []string{"* ", "FU", "KY", "KE", "GI", "KA", "HI", "KI", "OU", "TO", "NY", "NK", "NG", "UM", "RY"}

	csaMove   = regexp.MustCompile(`^[+-]\d{4}[A-Z]{2}$`)
	csaTime   = regexp.MustCompile(`^T\d*(\.\d*)?$`)
	csaPlaced = regexp.MustCompile(`^(\d\d[A-Z]{2})*$`)
	csaCell   = regexp.MustCompile(`\*|[+-]?[^\s*+-]+|[+-]`)
	// People number moves, and put blanks where the format has commas.
	csaSpacedMove = regexp.MustCompile(`^(?:\d+[.):]?\s*)?([+-]\d{4}[A-Za-z]{2})(?:\s+|,|$)`)
	// floodgate writes the ratings in comments.
	csaRating = regexp.MustCompile(`^'(black|white)_rate:.*:([^:]*)$`)
)

// csaGame is a game of a CSA file being read.
type csaGame struct {
	reading
	layout board.Layout
	// ranks has a bit for each rank that a line has given.
	ranks int
	// begun is set by any statement, placed by one about the board, and moving by a later one.
	begun, placed, moving bool
}

func readCSA(content string, yield func(records.Found) bool) {
	g, number := new(csaGame), 0
	for line := range strings.Lines(content) {
		number++
		line = strings.TrimSpace(line)
		if line == "/" || g.moving && startsCSAGame(line) {
			if g.begun && !yield(g.finish()) {
				return
			}
			g = new(csaGame)
		}
		if line != "" && line != "/" {
			g.line = number
			g.readLine(line)
		}
	}
	if g.begun {
		yield(g.finish())
	}
}

// startsCSAGame finds the next game in files that were joined with no separator.
func startsCSAGame(line string) bool {
	return slices.ContainsFunc([]string{"V", "N+", "N-", "PI", "P1"}, func(prefix string) bool { return strings.HasPrefix(line, prefix) })
}

func (g *csaGame) finish() records.Found {
	if g.replay == nil && !g.placed {
		g.fail(errNoGame)
	} else if g.replay == nil {
		g.fail(errors.New("the board is not followed by + or -, for the side to move"))
	}
	return g.result()
}

func signSide(sign byte) game.Side {
	if sign == '-' {
		return game.Second
	}
	return game.First
}

func (g *csaGame) readLine(line string) {
	if line[0] == '\'' {
		g.readComment(line)
		return
	}
	if line[0] == '#' {
		return
	}
	for g.begun = true; line != "" && line[0] != '\'' && line[0] != '$'; {
		if strings.HasPrefix(line, "N+") || strings.HasPrefix(line, "N-") {
			g.name(signSide(line[1]), line[2:])
			return
		}
		statement, rest := cutStatement(line)
		if statement = strings.ToUpper(strings.TrimSpace(statement)); statement != "" {
			if g.moving = g.moving || strings.ContainsAny(statement[:1], "+-%"); g.mistake == nil {
				g.readStatement(statement)
			}
		}
		line = strings.TrimSpace(rest)
	}
}

func (g *csaGame) readComment(line string) {
	if found := csaRating.FindStringSubmatch(line); found != nil {
		g.rate(game.Side(slices.Index([]string{"black", "white"}, found[1])), found[2])
	} else if summary, found := strings.CutPrefix(line, "'summary:"); found {
		g.readSummary(summary)
	} else {
		g.readEndingComment(strings.TrimLeft(line, "'* "))
	}
}

func cutStatement(line string) (statement, rest string) {
	if len(line) > len("+7776FU") {
		if spaced := csaSpacedMove.FindStringSubmatch(line); spaced != nil {
			return spaced[1], line[len(spaced[0]):]
		}
	}
	statement, rest, _ = strings.Cut(line, ",")
	return statement, rest
}

func (g *csaGame) readStatement(s string) {
	switch {
	case s[0] == 'V' && !strings.HasPrefix(s, "V2") && !strings.HasPrefix(s, "V3") && !strings.HasPrefix(s, "V1"):
		g.fail(fmt.Errorf("the version is %s, and only those up to V3 are read", text.Quote(s)))
	case s[0] == 'V' || csaTime.MatchString(s):
	case s[0] == 'P' && len(s) > 1 && g.replay == nil:
		g.placed = true
		g.fail(g.place(s[1], s[2:]))
	case (s == "+" || s == "-") && g.replay == nil:
		g.start(signSide(s[0]))
	case csaMove.MatchString(s):
		if g.replay != nil || g.start(signSide(s[0])) {
			g.move(s, func() (board.Move, error) { return g.resolve(s) })
		}
	case s[0] == '%' && g.replay != nil:
		g.readEnding(s[1:])
	default:
		g.fail(fmt.Errorf("%s is no CSA statement that can stand here", text.Quote(s)))
	}
}

func (g *csaGame) start(mover game.Side) bool {
	if !g.placed {
		g.fail(errors.New("the board is missing: PI, or P1 to P9, must come before the moves"))
	} else if g.ranks != 0 && g.ranks != 1<<board.Width-1 {
		g.fail(errors.New("the board lacks one of the lines P1 to P9"))
	}
	g.layout.Mover = mover
	return g.mistake == nil && g.begin(g.layout)
}

func csaKind(name string) (board.Kind, error) {
	if kind := slices.Index(csaKinds, name); kind > 0 {
		return board.Kind(kind), nil
	}
	return 0, fmt.Errorf("%s is no piece", text.Quote(name))
}

func csaSquare(digits string) (board.Square, error) {
	if s, onBoard := squareAt(int(digits[0]-'0'), int(digits[1]-'0')); onBoard {
		return s, nil
	}
	return 0, fmt.Errorf("%s is no square", digits[:2])
}

// resolve takes the sign, both squares and the kind that arrives.
func (g *csaGame) resolve(s string) (board.Move, error) {
	to, offBoard := csaSquare(s[3:])
	kind, unknown := csaKind(s[5:])
	switch err := errors.Join(offBoard, unknown); {
	case err != nil:
		return 0, err
	case signSide(s[0]) != g.now.Mover():
		return 0, errors.New("it is the other side's turn")
	case s[1:3] == "00":
		return board.Drop(kind, to), nil
	}
	from, err := csaSquare(s[1:])
	if err != nil {
		return 0, err
	}
	promotes := kind > board.King && g.now.rules.Cells[from].Kind() == kind.Plain()
	if promotes {
		kind = kind.Plain()
	}
	return board.Step(from, to, promotes), g.checkPiece(from, kind)
}

// place reads a statement about the board, by its second letter and the rest.
func (g *csaGame) place(what byte, rest string) error {
	if what >= '1' && what <= '9' {
		return g.placeRank(int(what-'1'), rest)
	}
	if !csaPlaced.MatchString(rest) || !strings.ContainsRune("I+-", rune(what)) {
		return fmt.Errorf("%s is no list of squares and pieces", text.Quote("P"+string(what)+rest))
	}
	if what == 'I' {
		g.layout = board.Initial()
	}
	for ; rest != ""; rest = rest[4:] {
		if err := g.placePiece(what, rest[:2], rest[2:4]); err != nil {
			return err
		}
	}
	return nil
}

func (g *csaGame) placeRank(rank int, written string) error {
	var row []board.Piece
	for _, cell := range csaCell.FindAllString(written, -1) {
		if cell == "*" {
			row = append(row, 0)
			continue
		}
		kind, err := csaKind(cell[1:])
		if err != nil || !strings.ContainsAny(cell[:1], "+-") {
			return fmt.Errorf("%s is no piece with its sign", text.Quote(cell))
		}
		row = append(row, kind.Of(signSide(cell[0])))
	}
	g.ranks |= 1 << rank
	return setRank(&g.layout, rank, row)
}

// placePiece gives a piece to a side, or after PI takes it away.
func (g *csaGame) placePiece(what byte, digits, name string) error {
	l, side := &g.layout, signSide(what)
	if what != 'I' && digits == "00" && name == "AL" {
		used := l.Used()
		for _, kind := range handOrder {
			l.Hands[side][kind] += uint8(max(0, board.InASet[kind]-used[kind]))
		}
		return nil
	}
	kind, err := csaKind(name)
	if err != nil {
		return err
	} else if what != 'I' && digits == "00" {
		return hold(l, kind.Of(side), 1)
	}
	switch s, err := csaSquare(digits); {
	case err != nil:
		return err
	case what == 'I' && l.Cells[s].Kind() != kind:
		return fmt.Errorf("there is no %s on %s to take away", kind, s)
	case what == 'I':
		l.Cells[s] = 0
	case l.Cells[s] != 0:
		return fmt.Errorf("%s is given two pieces", s)
	default:
		l.Cells[s] = kind.Of(side)
	}
	return nil
}
