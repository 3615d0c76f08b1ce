package shogi

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/board"
	"github.com/evallab/evallab/internal/input/records"
)

// RecordExtension implements [game.RecordWriter].
func (Game) RecordExtension() string { return ".csa" }

// WriteRecord writes CSA V2.2, with any names in UTF-8.
func (Game) WriteRecord(w io.Writer, r game.Record) error {
	out := bytes.NewBufferString("V2.2\n")
	for side, name := range r.Players {
		if name != "" {
			fmt.Fprintf(out, "N%c%s\n", "+-"[side], oneLine(name))
		}
	}
	p := r.Start.Clone()
	b := boardOf(p)
	writeLayout(out, &b.Layout)
	for _, played := range r.Moves {
		m, sign := board.Move(played), "+-"[b.Mover]
		if p.Play(played); m == board.Declaration {
			_, err := fmt.Fprintf(w, "%s%%KACHI\n", out)
			return err
		}
		from := "00"
		if !m.IsDrop() {
			from = csaDigits(m.From())
		}
		fmt.Fprintf(out, "%c%s%s%s\n", sign, from, csaDigits(m.To()), csaKinds[b.Cells[m.To()].Kind()])
	}
	_, err := fmt.Fprint(w, out, csaEnding(r, p.(*position)), "\n")
	return err
}

func oneLine(s string) string { return strings.Join(strings.FieldsFunc(s, unicode.IsControl), " ") }

func csaDigits(s board.Square) string { return fmt.Sprintf("%d%d", s.File()+1, s.Rank()+1) }

func writeLayout(out *bytes.Buffer, l *board.Layout) {
	for rank := range board.Width {
		fmt.Fprint(out, "P", rank+1)
		for file := board.Width - 1; file >= 0; file-- {
			p, sign := l.Cells[board.At(file, rank)], byte(' ')
			if p != 0 {
				sign = "+-"[p.Side()]
			}
			fmt.Fprintf(out, "%c%s", sign, csaKinds[p.Kind()])
		}
		out.WriteByte('\n')
	}
	for side, hand := range l.Hands {
		var held strings.Builder
		for _, kind := range handOrder {
			held.WriteString(strings.Repeat("00"+csaKinds[kind], int(hand[kind])))
		}
		if held.Len() > 0 {
			fmt.Fprintf(out, "P%c%s\n", "+-"[side], &held)
		}
	}
	fmt.Fprintf(out, "%c\n", "+-"[l.Mover])
}

// csaEnding writes the nearest of the format's words, after a comment that says the rest.
func csaEnding(r game.Record, end *position) string {
	e, known := r.Ending()
	loser, decisive := e.Loser()
	switch {
	case !known && e.Cause == "":
		return "%CHUDAN"
	case !known:
		return "'" + records.Note(r) + "\n%CHUDAN"
	case e.PlayedOut:
		return csaPlayedOut(e, end)
	case decisive && loser == end.Mover() && e.Cause == game.Resignation:
		return "%TORYO"
	default:
		return "'" + oneLine(records.Note(r)) + "\n" + csaStated(e, end)
	}
}

func csaPlayedOut(e game.Ending, end *position) string {
	_, repeated := end.Repetition()
	switch loser, decisive := e.Loser(); {
	case !decisive && repeated:
		return "%SENNICHITE"
	case !decisive:
		return "%JISHOGI"
	case repeated:
		return csaFoulBy(loser)
	default:
		return "%TSUMI"
	}
}

func csaStated(e game.Ending, end *position) string {
	switch loser, decisive := e.Loser(); {
	case records.IsEngineFailure(e.Cause):
		return "%CHUDAN"
	case !decisive && e.Cause == game.Repetition:
		return "%SENNICHITE"
	case !decisive:
		return "%JISHOGI"
	case loser != end.Mover() && e.Cause == game.Impasse && end.Legal(declaration):
		return "%KACHI"
	case loser != end.Mover():
		return csaFoulBy(loser) // the format's only other word for a win by the side to move
	default:
		words := map[game.Cause]string{game.Time: "%TIME_UP", game.IllegalMove: "%ILLEGAL_MOVE", game.Checkmate: "%TSUMI"}
		return cmp.Or(words[e.Cause], "%TORYO")
	}
}

func csaFoulBy(side game.Side) string { return fmt.Sprintf("%%%cILLEGAL_ACTION", "+-"[side]) }
