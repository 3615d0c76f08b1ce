package cli

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/program/registry"
)

// serveIfGreeted makes a command with no arguments the shogi engine, if its input starts with usi.
// That is how GUIs start one.
func serveIfGreeted(root *cobra.Command, stdin *os.File) {
	if term.IsTerminal(int(stdin.Fd())) {
		return
	}
	// A GUI may take its time, and a person behind a silent pipe should learn why nothing happens.
	hint := time.AfterFunc(3*time.Second, func() {
		fmt.Fprintf(os.Stderr, "%[1]s: waiting for usi on stdin; for help, run %[1]s --help\n", root.Name())
	})
	rest := bufio.NewReader(stdin)
	line, _ := rest.ReadSlice('\n') // an error leaves what there was
	hint.Stop()
	if strings.TrimSpace(strings.TrimPrefix(string(line), "\ufeff")) != "usi" {
		return
	}
	games := registry.Games()
	shogi := games[slices.IndexFunc(games, func(g game.Game) bool {
		_, speaksUSI := g.(game.USIGame)
		return speaksUSI
	})]
	root.SetArgs([]string{"engine", "--game", shogi.Name()})
	root.SetIn(io.MultiReader(strings.NewReader("usi\n"), rest))
}
