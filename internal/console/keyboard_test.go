//go:build unix

package console

import (
	"bufio"
	"errors"
	"io"
	"testing"

	"github.com/creack/pty"
	"golang.org/x/term"
)

func TestATerminalHasLineEditingAndIsLeftAsItWas(t *testing.T) {
	const left, up, backspace, ctrlC = "\x1b[D", "\x1b[A", "\x7f", "\x03"
	t.Setenv("TERM", "xterm")
	person, terminal, err := pty.Open()
	if err != nil {
		t.Skipf("there is no pseudo-terminal: %v", err)
	}
	t.Cleanup(func() { _, _ = person.Close(), terminal.Close() })
	go func() {
		screen := bufio.NewReader(person)
		for _, keys := range []string{"5x" + backspace + left + "f\r", up + backspace + "6\r", ctrlC} {
			// Only at a prompt is the terminal raw.
			if _, err := screen.ReadString('>'); err != nil {
				return
			}
			_, _ = person.WriteString(keys)
			_, _ = screen.ReadString('\n')
		}
	}()
	before, _ := term.GetState(int(terminal.Fd()))
	keys := newKeyboard(terminal, terminal)
	for _, want := range []string{"f5", "f6"} {
		if got, err := keys.readLine(t.Context()); got != want || err != nil {
			t.Fatalf("got %q and %v, want %q", got, err, want)
		}
	}
	if _, err := keys.readLine(t.Context()); !errors.Is(err, io.EOF) {
		t.Errorf("Ctrl-C gives %v", err)
	}
	if after, err := term.GetState(int(terminal.Fd())); err != nil || *after != *before {
		t.Errorf("the terminal's settings have changed (%v)", err)
	}
}
