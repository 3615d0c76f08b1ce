//go:build unix && !linux

package engine

import (
	"os/exec"
	"syscall"
)

// family is a program with all that it starts: a process group, which Ctrl-C on our
// terminal does not reach, so that it is never taken for a crash.
type family struct{ group int }

func startFamily(command *exec.Cmd) (family, error) {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := command.Start(); err != nil {
		return family{}, err
	}
	return family{command.Process.Pid}, nil
}

func (f family) kill() { _ = syscall.Kill(-f.group, syscall.SIGKILL) } // which fails if all are gone
