package mockengine

import (
	"bufio"
	"fmt"
	"os"
	"strings"

	"github.com/evallab/evallab/game"
)

// speakUSI insists on the order of commands that the protocol asks for.
func (m *mock) speakUSI(g game.Game) {
	expected := []string{"usi", "isready", "usinewgame"}
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		command, rest, _ := strings.Cut(lines.Text(), " ")
		if len(expected) > 0 && command == expected[0] {
			expected = expected[1:]
		} else if len(expected) > 0 && command != "setoption" && command != "quit" {
			os.Exit(8)
		}
		switch command {
		case "usi":
			fmt.Print("a banner\r\nid name mock\r\noption name Skill Level type spin default 1\r\nusiok\r\n")
		case "isready":
			fmt.Println("readyok")
		case "position":
			record, err := g.ParseLine(rest)
			if err != nil {
				os.Exit(7)
			}
			m.position = record.End()
		case "go":
			if m.habit == "echo" {
				fmt.Println("bestmove", strings.ReplaceAll(rest, " ", "_"))
			}
			fmt.Printf("info string bestmove comes next\nbestmove %s ponder 1a1b\n", strings.TrimPrefix(m.generate(), "= "))
		}
	}
}
