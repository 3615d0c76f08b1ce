package shogi

import (
	"cmp"
	"errors"
	"regexp"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/board"
	"github.com/evallab/evallab/internal/input/records"
)

// verdict is what a file's words say of who won.
type verdict uint8

const (
	noResult verdict = iota
	drawn
	moverLoses
	moverWins
	blackLoses
	whiteLoses
	// declared, tried and fouled say what happened, and leave it to the board to say who won.
	declared
	tried
	fouled
	// notUnderstood is for words that no table here has.
	notUnderstood
)

func lossBy(side game.Side) verdict { return blackLoses + verdict(side) }

// ending is the meaning of a word that ends a game, in any format.
type ending struct {
	verdict verdict
	cause   game.Cause
}

func (e ending) namesLoser() bool { return e.verdict == blackLoses || e.verdict == whiteLoses }

// result returns Black's, or nil if the words alone give none.
func (e ending) result(mover game.Side) *float64 {
	switch e.verdict {
	case drawn:
		return new(0.5)
	case moverLoses:
		return new(float64(mover))
	case moverWins:
		return new(float64(mover.Other()))
	case blackLoses, whiteLoses:
		return new(float64(e.verdict - blackLoses))
	default:
		return nil
	}
}

// writtenEnding is an ending with its place in the file.
type writtenEnding struct {
	ending
	words string
	line  int
}

// end notes an ending, in place of any before it.
func (r *reading) end(e ending, words string) { r.ending = &writtenEnding{e, words, r.line} }

// settle gives the record its result, once all that the file says of it has been read.
func (r *reading) settle() {
	e := r.stated()
	if r.foul != nil {
		r.settleFoul(e.ending)
		return
	}
	checked, err := r.check(e)
	if _, over := r.now.Outcome(); err != nil && !over {
		r.mistake = &game.RecordError{Line: e.line, Err: err}
	}
	r.record.Stated, r.record.Cause = checked.result(r.now.Mover()), checked.cause
}

// stated joins the format's own words and any comment, which is there to say what they cannot.
func (r *reading) stated() *writtenEnding {
	if r.ending == nil || r.comment == nil {
		return cmp.Or(r.comment, r.ending, new(writtenEnding))
	}
	joined := *r.comment
	if joined.verdict == noResult || r.ending.namesLoser() && !joined.namesLoser() {
		joined.verdict = r.ending.verdict
	}
	return &joined
}

// settleFoul ends a game whose last move is illegal.
func (r *reading) settleFoul(e ending) {
	if e.cause != game.IllegalMove {
		r.mistake = r.foul
		return
	}
	// Unless a side is named, the foul's maker loses: programs disagree on which word is which.
	if !e.namesLoser() {
		e.verdict = moverLoses
	}
	r.record.Stated, r.record.Cause = e.result(r.now.Mover()), e.cause
}

// check asks the board who won, where the words leave that open.
func (r *reading) check(e *writtenEnding) (ending, error) {
	switch {
	case e.verdict == declared && r.now.Legal(declaration):
		return ending{moverWins, e.cause}, nil
	case e.verdict == declared:
		return ending{}, errors.New("a win is declared, the 27-point rule is not met, and nothing says who won")
	case e.verdict == tried && r.kingHasTried():
		return ending{moverLoses, e.cause}, nil
	case e.verdict == tried:
		return ending{}, errors.New("the game ends by a try, and the last mover's king is not on the other's first square")
	case e.verdict == fouled:
		return ending{}, errors.New("the game ends by a foul, every move is legal, and nothing says who won")
	case e.verdict == notUnderstood:
		return ending{}, records.UnknownEnding(e.words)
	default:
		return e.ending, nil
	}
}

func (r *replay) kingHasTried() bool {
	mover := r.now.Mover()
	for square, p := range board.Initial().Cells {
		if p == board.King.Of(mover) {
			return r.now.rules.Cells[square] == board.King.Of(mover.Other())
		}
	}
	return false
}

var (
	// commentEndings has the comments with which 81Dojo and lishogi close a game, where they name no side.
	commentEndings = map[string]ending{
		"時間切れにて終局":   {moverLoses, game.Time},
		"反則手にて終局":    {fouled, game.IllegalMove},
		"接続切れにて終局":   disconnected,
		"27点宣言法にて終局": {moverWins, game.Impasse},

		"The game is a draw.":                   {drawn, ""},
		"The game is a draw due to repetition.": {drawn, game.Repetition},
		"Cheat detected.":                       {noResult, game.Forfeited},
	}
	// disconnected has no result, since a player can leave 81Dojo on either side's turn.
	disconnected = ending{noResult, game.Disconnection}

	lishogiStatus = regexp.MustCompile(`^(Sente|Gote) ([a-z ]+)\.$`)
	// lishogiStatuses has what lishogi says of a side, as if that were the side to move.
	lishogiStatuses = map[string]ending{
		"resigns":                     {moverLoses, game.Resignation},
		"left the game":               {moverLoses, game.Disconnection},
		"made an illegal move":        {moverLoses, game.IllegalMove},
		"lost due to perpetual check": {moverLoses, game.IllegalMove},
		"wins":                        {moverWins, ""},
		"wins on time":                {moverWins, game.Time},
		"wins by checkmate":           {moverWins, game.Checkmate},
		"wins by stalemate":           {moverWins, game.Checkmate},
		"wins by try rule":            {moverWins, game.Impasse},
		"wins by impasse":             {moverWins, game.Impasse},
	}
)

// of turns what is said of the side to move into the same of a named side.
func (e ending) of(side game.Side) ending {
	switch e.verdict {
	case moverLoses:
		return ending{lossBy(side), e.cause}
	case moverWins:
		return ending{lossBy(side.Other()), e.cause}
	default:
		return e
	}
}

// readEndingComment notes a comment that states an ending. A later move cancels it.
func (r *reading) readEndingComment(comment string) {
	if e, states := endingIn(comment); states {
		r.comment = &writtenEnding{e, comment, r.line}
	}
}

func endingIn(comment string) (e ending, states bool) {
	if status := lishogiStatus.FindStringSubmatch(comment); status != nil {
		e, states = lishogiStatuses[status[2]]
		return e.of(map[string]game.Side{"Sente": game.First, "Gote": game.Second}[status[1]]), states
	}
	if note, isNote := records.ReadNote(comment); isNote {
		if note.Result != nil {
			e.verdict = map[float64]verdict{0: blackLoses, 0.5: drawn, 1: whiteLoses}[*note.Result]
		}
		return ending{e.verdict, note.Cause}, true
	}
	e, states = commentEndings[comment]
	return e, states
}
