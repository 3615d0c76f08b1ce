//go:build !unix

package engine

import "os/exec"

// family is only the program itself here, which the caller kills.
type family struct{}

func startFamily(command *exec.Cmd) (family, error) { return family{}, command.Start() }

func (family) kill() {}
