// Package engine speaks the Go Text Protocol and the Universal Shogi Interface: as the
// controller of outside programs, and as an engine for other controllers.
package engine

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
	"time"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/text"
)

const (
	// longestLine bounds what a program can make us hold. The rest of a line is dropped.
	longestLine = 1 << 16
	// grace is how long a program gets to end by itself, and its last output to arrive.
	grace = 500 * time.Millisecond
)

// process is a running program that exchanges lines of text.
type process struct {
	command *exec.Cmd
	group   processGroup
	// The pipes are our own, so that no one who inherits them can hold up Wait.
	stdin, stdout, stderr *os.File

	lines           chan string
	exited, stopped chan struct{}
	// lastStderr is the last line on stderr. It may be read once stderrDone is closed.
	lastStderr string
	stderrDone chan struct{}
	readers    sync.WaitGroup
	// unresponsive is set while the last receive has failed, so that quit would be in vain.
	unresponsive bool
	// usi is nil until a USI engine has said what it is.
	usi *usiDialect
}

// start runs a program with its arguments as they are, through no shell.
func start(arguments []string) (*process, error) {
	p := &process{
		command: exec.Command(arguments[0], arguments[1:]...), lines: make(chan string, 16),
		exited: make(chan struct{}), stopped: make(chan struct{}), stderrDone: make(chan struct{}),
	}
	var theirs [3]*os.File
	var errs [3]error
	theirs[0], p.stdin, errs[0] = os.Pipe()
	p.stdout, theirs[1], errs[1] = os.Pipe()
	p.stderr, theirs[2], errs[2] = os.Pipe()
	defer closeAll(theirs[:]...)
	p.command.Stdin, p.command.Stdout, p.command.Stderr = theirs[0], theirs[1], theirs[2]
	err := errors.Join(errs[:]...)
	if err == nil {
		p.group, err = startGroup(p.command)
	}
	if err != nil {
		closeAll(p.stdin, p.stdout, p.stderr)
		return nil, fmt.Errorf("the engine cannot be started: %w", err)
	}
	go func() {
		_ = p.command.Wait() // ProcessState tells how it ended
		close(p.exited)
	}()
	p.readers.Go(p.readStdout)
	p.readers.Go(p.readStderr)
	return p, nil
}

// closeAll is for pipes, which hold nothing that closing could lose.
func closeAll(files ...*os.File) {
	for _, file := range files {
		_ = file.Close()
	}
}

// eachLine stops at the end of the input, or when use returns false.
func eachLine(from io.Reader, use func(line string, whole bool) bool) error {
	reader := bufio.NewReaderSize(from, longestLine)
	for {
		part, cut, err := reader.ReadLine()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		line, whole := string(part), !cut
		for cut && err == nil {
			_, cut, err = reader.ReadLine()
		}
		if !use(line, whole) {
			return nil
		}
	}
}

func (p *process) readStdout() {
	defer close(p.lines)
	_ = eachLine(p.stdout, func(line string, _ bool) bool { // an error ends the lines as well
		select {
		case p.lines <- line:
			return true
		case <-p.stopped:
			return false
		}
	})
}

func (p *process) readStderr() {
	defer close(p.stderrDone)
	_ = eachLine(p.stderr, func(line string, _ bool) bool {
		if line = strings.TrimSpace(line); line != "" {
			p.lastStderr = line
		}
		return true
	})
}

var errEnded = errors.New("the program has ended")

// send leaves it to receive to notice a program that no longer listens.
func (p *process) send(ctx context.Context, line string) {
	unblock := context.AfterFunc(ctx, func() { closeAll(p.stdin) })
	defer unblock()
	_, _ = io.WriteString(p.stdin, line+"\n")
}

// receive returns the next line, errEnded, or the context's error.
func (p *process) receive(ctx context.Context) (_ string, err error) {
	defer func() { p.unresponsive = err != nil }()
	exited, drained := p.exited, (<-chan time.Time)(nil)
	for ctx.Err() == nil {
		select {
		case line, open := <-p.lines:
			if !open {
				return "", errEnded
			}
			return line, nil
		case <-exited: // while a child of its own may keep the pipe open
			exited, drained = nil, time.After(grace)
		case <-drained:
			return "", errEnded
		case <-ctx.Done():
		}
	}
	return "", ctx.Err()
}

func closesSoon(done <-chan struct{}) bool {
	select {
	case <-done:
		return true
	case <-time.After(grace):
		return false
	}
}

// describeExit says how the program ended, after errEnded.
func (p *process) describeExit() string {
	how := "it closed its output"
	if closesSoon(p.exited) {
		how = p.command.ProcessState.String()
	}
	if closesSoon(p.stderrDone) && p.lastStderr != "" {
		how += fmt.Sprintf(", after writing %s", text.Quote(p.lastStderr))
	}
	return how
}

// noAnswer returns the error for a command that got no answer: a forfeit, unless we cancelled.
func (p *process) noAnswer(parent context.Context, err error, command string, timeout time.Duration) error {
	switch {
	case parent.Err() != nil:
		return parent.Err()
	case errors.Is(err, errEnded):
		return &game.Forfeit{Cause: game.Crash, Detail: fmt.Sprintf("at %s: %s", text.Quote(command), p.describeExit())}
	default:
		return &game.Forfeit{Cause: game.Hang, Detail: fmt.Sprintf("no answer to %s within %v", text.Quote(command), timeout)}
	}
}

// stop ends the program, if one was started, and all that it started. A program that still
// answers is first asked to quit.
func (p *process) stop() {
	if p == nil {
		return
	}
	if !p.unresponsive {
		ctx, cancel := context.WithTimeout(context.Background(), grace)
		defer cancel()
		p.send(ctx, "quit")
		closeAll(p.stdin)
		closesSoon(p.exited)
	}
	p.group.kill()
	_ = p.command.Process.Kill() // in case it left its group; it fails if it is gone
	<-p.exited
	close(p.stopped)
	closeAll(p.stdin, p.stdout, p.stderr)
	p.readers.Wait()
}
