package shogi

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/board"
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

// csaEnding leaves a game that was lost by an engine's fault without a result.
func csaEnding(r game.Record, end *position) string {
	outcome, playedOut, known := r.Outcome()
	_, repeated := end.Repetition()
	switch f := r.Forfeit; {
	case f != nil && f.Cause == game.Resignation:
		return "%TORYO"
	case f != nil:
		return "'" + oneLine(f.Error()) + "\n%CHUDAN"
	case !known:
		return "%CHUDAN"
	case outcome.Result == 0.5 && repeated:
		return "%SENNICHITE"
	case outcome.Result == 0.5:
		return "%JISHOGI"
	case outcome.Result == 1 && !playedOut && end.Legal(declaration):
		return "%KACHI"
	case outcome.Result == 1:
		return fmt.Sprintf("%%%cILLEGAL_ACTION", "+-"[end.Mover().Other()])
	case playedOut && repeated:
		return fmt.Sprintf("%%%cILLEGAL_ACTION", "+-"[end.Mover()])
	case playedOut:
		return "%TSUMI"
	default:
		return "%TORYO"
	}
}
