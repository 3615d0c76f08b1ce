package engine

import (
	"errors"
	"os"
	"os/exec"
	"syscall"

	"golang.org/x/sys/unix"
)

// processGroup is a program with all that it starts. Ctrl-C on our terminal does not
// reach it, so an interrupt is never taken for a crash.
type processGroup struct {
	id int
	// lifeline is our end of a pipe that the group inherits. When it closes, even
	// because we were killed, the kernel kills the group.
	lifeline *os.File
}

func startGroup(command *exec.Cmd) (processGroup, error) {
	theirs, ours, err := os.Pipe()
	if err != nil {
		return processGroup{}, err
	}
	defer closeAll(theirs)
	command.ExtraFiles = []*os.File{theirs}
	// Pdeathsig still ends a program that closes the files it does not know.
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	if err := command.Start(); err != nil {
		closeAll(ours)
		return processGroup{}, err
	}
	g := processGroup{command.Process.Pid, ours}
	// A kernel without these only loses the safeguard.
	_, noOwner := unix.FcntlInt(theirs.Fd(), unix.F_SETOWN, -g.id)
	_, noSignal := unix.FcntlInt(theirs.Fd(), unix.F_SETSIG, int(unix.SIGKILL))
	if errors.Join(noOwner, noSignal) == nil {
		_, _ = unix.FcntlInt(theirs.Fd(), unix.F_SETFL, unix.O_ASYNC)
	}
	return g, nil
}

func (g processGroup) kill() {
	_ = unix.Kill(-g.id, unix.SIGKILL) // which fails if all are gone
	closeAll(g.lifeline)
}
