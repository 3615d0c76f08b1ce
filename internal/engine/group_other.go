//go:build !unix

package engine

import "os/exec"

// processGroup is only the program itself here, which the caller kills.
type processGroup struct{}

func startGroup(command *exec.Cmd) (processGroup, error) { return processGroup{}, command.Start() }

func (processGroup) kill() {}
