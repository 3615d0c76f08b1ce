package console

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"os"
	"runtime"

	"golang.org/x/term"
)

const prompt = "> "

// keyboard reads what a person types: on a terminal with line editing and a history.
type keyboard struct {
	// editor and its files are nil off a terminal, and plain is nil on one.
	editor     *term.Terminal
	keys, view *os.File
	plain      *bufio.Scanner
	out        io.Writer
}

func newKeyboard(in io.Reader, out io.Writer) keyboard {
	keys, _ := in.(*os.File)
	view, _ := out.(*os.File)
	if !isTerminal(keys) || !isTerminal(view) || !allowsEscapes(os.Getenv, runtime.GOOS) {
		return keyboard{plain: bufio.NewScanner(in), out: out}
	}
	both := struct {
		io.Reader
		io.Writer
	}{in, out}
	return keyboard{editor: term.NewTerminal(both, prompt), keys: keys, view: view}
}

func isTerminal(file *os.File) bool { return file != nil && term.IsTerminal(int(file.Fd())) }

// readLine prompts for a line, and gives [io.EOF] when there are no more. Once the context has
// ended, it must not be called again.
func (k keyboard) readLine(ctx context.Context) (string, error) {
	if k.editor == nil {
		if _, err := io.WriteString(k.out, prompt); err != nil {
			return "", err
		}
		return await(ctx, k.scan)
	}
	// The terminal is raw only for now, so that Ctrl-C can interrupt a search.
	cooked, err := term.MakeRaw(int(k.keys.Fd()))
	if err != nil {
		return "", err
	}
	if width, height, err := term.GetSize(int(k.view.Fd())); err == nil && width > 0 {
		_ = k.editor.SetSize(width, height) // reading will show an error in writing
	}
	line, err := await(ctx, k.editor.ReadLine)
	return line, cmp.Or(err, term.Restore(int(k.keys.Fd()), cooked))
}

func (k keyboard) scan() (string, error) {
	if k.plain.Scan() {
		return k.plain.Text(), nil
	}
	return "", cmp.Or(k.plain.Err(), io.EOF)
}

// await reads in the background, so that waiting for a person can be interrupted.
func await(ctx context.Context, read func() (string, error)) (string, error) {
	type answer struct {
		line string
		err  error
	}
	done := make(chan answer, 1)
	go func() {
		line, err := read()
		done <- answer{line, err}
	}()
	select {
	case a := <-done:
		return a.line, a.err
	case <-ctx.Done():
		return "", ctx.Err()
	}
}
