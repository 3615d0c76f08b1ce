package records

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/evallab/evallab/internal/input/text"
)

// SGFProperty is one property of a node on a game's main line.
type SGFProperty struct {
	Name   string
	Values []string
	Line   int
}

// SGF is the format of SGF files, given what makes a game of a main line.
func SGF(replay func([]SGFProperty) Found) Format {
	return FromText(func(content string, yield func(Found) bool) {
		for reader := NewSGFReader(content); ; {
			properties, err := reader.Next()
			if err != nil {
				if !errors.Is(err, io.EOF) {
					yield(Found{Line: reader.Line(), Err: err})
				}
				return
			}
			if !yield(replay(properties)) {
				return
			}
		}
	})
}

// SGFReader reads the games of one file in turn.
type SGFReader struct {
	rest string
	line int
}

// NewSGFReader returns a reader of decoded text.
func NewSGFReader(content string) *SGFReader { return &SGFReader{rest: content, line: 1} }

// Line returns the line that the reader has reached.
func (r *SGFReader) Line() int { return r.line }

// Rest returns the text that has not been read.
func (r *SGFReader) Rest() string { return r.rest }

// Next returns the properties on the next game's main line, in order, or
// [io.EOF] after the last game. No game can be read after another error.
func (r *SGFReader) Next() ([]SGFProperty, error) {
	for r.skipBlanks(); strings.HasPrefix(r.rest, "#"); r.skipBlanks() {
		comment, _, _ := strings.Cut(r.rest, "\n")
		r.take(len(comment))
	}
	if r.rest == "" {
		return nil, io.EOF
	}
	if r.rest[0] != '(' {
		return nil, r.unexpected(`"(" to open a game`)
	}
	var properties []SGFProperty
	// The main line takes each first variation, so it ends at the first ")".
	depth, onMainLine, opened := 0, true, r.line
	for ; r.rest != ""; r.skipBlanks() {
		switch r.rest[0] {
		case '(':
			if depth++; depth > text.MaxNesting {
				return nil, fmt.Errorf("variations are nested deeper than the limit of %d", text.MaxNesting)
			}
			r.take(1)
		case ')':
			depth, onMainLine = depth-1, false
			if r.take(1); depth == 0 {
				return properties, nil
			}
		case ';':
			r.take(1)
		default:
			property, err := r.property()
			if err != nil {
				return nil, err
			}
			if onMainLine {
				properties = append(properties, property)
			}
		}
	}
	return nil, fmt.Errorf(`the file ends before ")" closes the game that opens on line %d`, opened)
}

func (r *SGFReader) property() (SGFProperty, error) {
	p := SGFProperty{Line: r.line}
	length := strings.IndexFunc(r.rest, func(c rune) bool { return c > unicode.MaxASCII || !unicode.IsLetter(c) && !unicode.IsDigit(c) })
	switch {
	case length < 0:
		length = len(r.rest)
	case length == 0:
		return p, r.unexpected("a property")
	}
	p.Name = strings.ToUpper(r.take(length))
	for r.skipBlanks(); strings.HasPrefix(r.rest, "["); r.skipBlanks() {
		value, closed := r.value()
		if !closed {
			return p, fmt.Errorf(`no "]" closes the value of %s`, p.Name)
		}
		p.Values = append(p.Values, value)
	}
	if p.Values == nil {
		return p, r.unexpected(`"[" after ` + p.Name)
	}
	return p, nil
}

func (r *SGFReader) value() (value string, closed bool) {
	var unescaped strings.Builder
	for i := 1; i < len(r.rest); i++ {
		switch c := r.rest[i]; {
		case c == ']':
			r.take(i + 1)
			return unescaped.String(), true
		case c == '\\' && i+1 < len(r.rest):
			if i++; r.rest[i] != '\n' {
				unescaped.WriteByte(r.rest[i])
			}
		default:
			unescaped.WriteByte(c)
		}
	}
	return "", false
}

func (r *SGFReader) take(n int) string {
	taken := r.rest[:n]
	r.rest = r.rest[n:]
	r.line += strings.Count(taken, "\n")
	return taken
}

func (r *SGFReader) skipBlanks() {
	r.take(len(r.rest) - len(strings.TrimLeftFunc(r.rest, unicode.IsSpace)))
}

func (r *SGFReader) unexpected(wanted string) error {
	if r.rest == "" {
		return fmt.Errorf("expected %s, but the file ends", wanted)
	}
	found, _ := utf8.DecodeRuneInString(r.rest)
	return fmt.Errorf("expected %s, but found %q", wanted, string(found))
}

// EscapeSGF makes text safe as a property's value.
func EscapeSGF(value string) string { return strings.NewReplacer(`\`, `\\`, `]`, `\]`).Replace(value) }

// SGFResult writes Black's lead as RE has it, which is also the form of GTP's final_score.
func SGFResult(lead int) string {
	switch {
	case lead > 0:
		return fmt.Sprintf("B+%d", lead)
	case lead < 0:
		return fmt.Sprintf("W+%d", -lead)
	default:
		return "0"
	}
}
