package engine

import (
	"errors"
	"os"
	"os/exec"
	"syscall"

	"golang.org/x/sys/unix"
)

// family is a program with all that it starts: a process group, which Ctrl-C on our
// terminal does not reach, so that it is never taken for a crash.
type family struct {
	group int
	// lifeline is our end of a pipe that the family inherits. When it closes, even
	// because we were killed, the kernel kills the group.
	lifeline *os.File
}

func startFamily(command *exec.Cmd) (family, error) {
	theirs, ours, err := os.Pipe()
	if err != nil {
		return family{}, err
	}
	defer closeAll(theirs)
	command.ExtraFiles = []*os.File{theirs}
	// Pdeathsig still ends a program that closes the files it does not know.
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	if err := command.Start(); err != nil {
		closeAll(ours)
		return family{}, err
	}
	f := family{command.Process.Pid, ours}
	// A kernel without these only loses the safeguard.
	_, noOwner := unix.FcntlInt(theirs.Fd(), unix.F_SETOWN, -f.group)
	_, noSignal := unix.FcntlInt(theirs.Fd(), unix.F_SETSIG, int(unix.SIGKILL))
	if errors.Join(noOwner, noSignal) == nil {
		_, _ = unix.FcntlInt(theirs.Fd(), unix.F_SETFL, unix.O_ASYNC)
	}
	return f, nil
}

func (f family) kill() {
	_ = unix.Kill(-f.group, unix.SIGKILL) // which fails if all are gone
	closeAll(f.lifeline)
}
