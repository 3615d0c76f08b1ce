package shogi

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/evallab/evallab/game"
)

// kifEndings has the words that stand in place of a move, and what they say of the side to move.
var kifEndings = map[string]ending{
	"投了": {moverLoses, game.Resignation},
	"詰み": {moverLoses, game.Checkmate},
	"詰":  {moverLoses, game.Checkmate},

	"切れ負け":    {moverLoses, game.Time},
	"時間切れ":    {moverLoses, game.Time},
	"時間切れ負け":  {moverLoses, game.Time},
	"Time-up": {moverLoses, game.Time},

	"反則勝ち":     {moverWins, game.IllegalMove},
	"反則負け":     {moverLoses, game.IllegalMove},
	"反則":       {moverLoses, game.IllegalMove},
	"反則手":      {fouled, game.IllegalMove},
	"連続王手の千日手": {fouled, game.IllegalMove},

	"入玉勝ち":    {moverWins, game.Impasse},
	"宣言勝ち":    {moverWins, game.Impasse},
	"入玉宣言":    {moverWins, game.Impasse},
	"27点宣言勝ち": {moverWins, game.Impasse},
	"トライ":     {tried, game.Impasse},
	"トライ!":    {tried, game.Impasse},

	"不戦勝":  {moverWins, game.Forfeited},
	"不戦敗":  {moverLoses, game.Forfeited},
	"接続切れ": disconnected,
	"切断":   disconnected,

	"千日手":  {drawn, game.Repetition},
	"持将棋":  {drawn, game.Impasse},
	"最大手数": {drawn, game.MoveLimit},
	"引き分け": {drawn, ""},
	"引分け":  {drawn, ""},
	"引分":   {drawn, ""},

	"中断":   {},
	"不詰":   {},
	"封じ手":  {},
	"指し掛け": {},
}

func (g *kifGame) readEnding(written string) bool {
	e, isEnding := kifEndings[written]
	if isEnding && g.ending == nil {
		g.end(e, written)
	}
	return isEnding
}

// The summary is the closing line, such as まで91手で時間切れにより先手の勝ち. Patterns see it without blanks.
var (
	kifSummary = regexp.MustCompile(`^まで[、,]?(?:(\d+)手(?:目?(?:で|にて|をもって|をもちまして))?)?[、,]?(.*?)(?:です|となりました)?[。.]?$`)
	// kifWinner has a side and its result.
	kifWinner = regexp.MustCompile(`([先下後上]手|[▲△☗☖])[のが]?(?:反則|二歩|入玉|(?:入玉)?宣言|トライ|不戦|(?:時間|接続)?切れ|切断)?(勝ち|勝利|勝|負け|敗)(?:\(.*\))?$`)
	// kifSubject has a side, and a word for what it did.
	kifSubject = regexp.MustCompile(`^([先下後上]手|[▲△☗☖])[のが]?(.+)$`)
	kifDraw    = regexp.MustCompile(`^(千日手|持将棋|最大手数)(?:成立|模様|\(.*\)|(?:により|で|の)?(?:引き?分け?|指し直し))$`)

	// kifCauses has the words that give away the cause in a summary. The first that is found counts.
	kifCauses = []struct {
		words *regexp.Regexp
		cause game.Cause
	}{
		{regexp.MustCompile(`接続|切断`), game.Disconnection},
		{regexp.MustCompile(`切れ`), game.Time},
		{regexp.MustCompile(`反則|二歩|打ち?歩詰|王手`), game.IllegalMove},
		{regexp.MustCompile(`入玉|宣言|トライ`), game.Impasse},
		{regexp.MustCompile(`不戦`), game.Forfeited},
		{regexp.MustCompile(`投了`), game.Resignation},
		{regexp.MustCompile(`詰`), game.Checkmate},
	}
)

func summarySide(name string) game.Side {
	if name == "△" || name == "☖" {
		return game.Second
	}
	return kifSides[name]
}

func (g *kifGame) readSummary(line string) {
	parts := kifSummary.FindStringSubmatch(strings.Join(strings.Fields(line), ""))
	// Some count the ending as a move.
	if count, err := strconv.Atoi(parts[1]); err == nil && count > g.earlierMoves+len(g.record.Moves)+1 && g.foul == nil {
		g.fail(fmt.Errorf("the summary counts %d moves, and there are %d", count, len(g.record.Moves)))
	}
	var before ending
	if g.ending != nil {
		before = g.ending.ending
	}
	e := g.summarised(parts[2])
	// Only a named winner overrules the word before it.
	if !e.namesLoser() {
		if before == (ending{}) {
			g.end(e, line)
		}
		return
	}
	if e.cause == "" {
		e.cause = before.cause
	}
	// A plain win over the side to move is how KI2 writes a resignation.
	if e.cause == "" && e.verdict == lossBy(g.now.Mover()) {
		e.cause = game.Resignation
	}
	g.end(e, line)
}

// summarised reads the words that follow a summary's count of moves.
func (g *kifGame) summarised(words string) ending {
	if e, known := kifEndings[words]; known || words == "" {
		return e
	}
	if draw := kifDraw.FindStringSubmatch(words); draw != nil {
		return kifEndings[draw[1]]
	}
	named := g.withSidesForNames(words)
	if winner := kifWinner.FindStringSubmatch(named); winner != nil {
		return namedWinner(named, summarySide(winner[1]), winner[2])
	}
	if subject := kifSubject.FindStringSubmatch(named); subject != nil {
		side := summarySide(subject[1])
		switch e := kifEndings[subject[2]]; {
		case e.verdict == moverLoses || e.verdict == moverWins:
			return e.of(side)
		case e.verdict == fouled || e == disconnected:
			return ending{lossBy(side), e.cause}
		}
	}
	return ending{verdict: notUnderstood}
}

func namedWinner(words string, side game.Side, result string) ending {
	e := ending{verdict: lossBy(side)}
	if strings.HasPrefix(result, "勝") {
		e.verdict = lossBy(side.Other())
	}
	for _, c := range kifCauses {
		if c.words.MatchString(words) {
			e.cause = c.cause
			break
		}
	}
	return e
}

// withSidesForNames puts a side in place of its player's name, if the words start with that.
func (g *kifGame) withSidesForNames(words string) string {
	for side, player := range g.players {
		rest, named := strings.CutPrefix(words, strings.Join(strings.Fields(player), "")+"の")
		if named && player != "" && g.players[0] != g.players[1] {
			return []string{"先手", "後手"}[side] + "の" + rest
		}
	}
	return words
}
