package mockengine

import (
	"bufio"
	"fmt"
	"os"
	"strings"
)

// speakUSI insists on the order of commands that the protocol asks for.
func (m *mock) speakUSI() {
	expected := []string{"usi", "isready", "usinewgame"}
	for lines := bufio.NewScanner(m.input); lines.Scan(); {
		command, rest, _ := strings.Cut(lines.Text(), " ")
		if len(expected) > 0 && command == expected[0] {
			expected = expected[1:]
		} else if len(expected) > 0 && command != "setoption" && command != "quit" {
			os.Exit(8)
		}
		switch command {
		case "usi":
			fmt.Print("a banner\r\nid name mock\r\noption name Skill Level type spin default 1 min 0 max 6\r\n")
			if m.habit == "yaneuraou" {
				fmt.Println("option name NetworkDelay2 type spin default 1120 min 0 max 10000")
				fmt.Println("option name MinimumThinkingTime type spin default 2000 min 1000 max 100000")
			}
			fmt.Print("option name EvalFile type string default <empty>\noption name EvalDir type string default eval\nusiok\r\n")
		case "isready":
			fmt.Println("readyok")
		case "setoption":
			_, _ = fmt.Sscanf(rest, "name Skill Level value %d", &m.level) // or it is another option
		case "usinewgame":
			m.turns = 0
		case "gameover":
			if m.habit == "one_game" {
				return
			}
		case "position":
			record, err := m.game.ParseLine(rest)
			if err != nil {
				os.Exit(7)
			}
			m.position = record.End()
		case "go":
			if m.habit == "echo" {
				fmt.Println("bestmove", strings.ReplaceAll(rest, " ", "_"))
			}
			// It thinks that the first player is ahead.
			fmt.Printf("info depth 1 score cp %d\n", [2]int{500, -500}[m.position.Mover()])
			fmt.Printf("info string bestmove comes next\nbestmove %s ponder 1a1b\n", strings.TrimPrefix(m.generate(), "= "))
		}
	}
}
