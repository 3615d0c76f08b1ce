//go:build unix && !linux

package engine

import (
	"os/exec"
	"syscall"
)

// processGroup is a program with all that it starts. Ctrl-C on our terminal does not
// reach it, so an interrupt is never taken for a crash.
type processGroup struct{ id int }

func startGroup(command *exec.Cmd) (processGroup, error) {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := command.Start(); err != nil {
		return processGroup{}, err
	}
	return processGroup{command.Process.Pid}, nil
}

func (g processGroup) kill() { _ = syscall.Kill(-g.id, syscall.SIGKILL) } // which fails if all are gone
