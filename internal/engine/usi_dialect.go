package engine

import (
	"fmt"
	"strings"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/clock"
)

// usiDialect is what an engine said of itself, from which follows how to tell it the time.
type usiDialect struct {
	name    string
	options Options
}

func (d *usiDialect) hear(line string) {
	if name, found := strings.CutPrefix(strings.Join(strings.Fields(line), " "), "id name "); found {
		d.name = strings.ToLower(name)
	} else if option, found := readOption(line); found {
		d.options = append(d.options, option)
	}
}

// takesMoveTime reports whether the engine knows go movetime. GPS Shogi exits at it, so others get byoyomi.
func (d *usiDialect) takesMoveTime() bool {
	_, notYaneuraOu := d.options.Find("NetworkDelay2") // whose offspring have many names
	return notYaneuraOu == nil || strings.Contains(d.name, "stockfish") || strings.HasPrefix(d.name, "evallab")
}

// localOptions take away the time that engines keep for a distant server that counts whole seconds.
var localOptions = [][2]string{
	{"NetworkDelay", "0"}, {"NetworkDelay2", "20"}, {"MinimumThinkingTime", "1"}, {"RoundUpToFullSecond", "false"}, // YaneuraOu
	{"Byoyomi_Margin", "0"}, {"Time_Margin", "20"}, {"Inc_Margin", "20"}, // Apery and dlshogi
}

// localSetup sets those of them that the engine has.
func (d *usiDialect) localSetup() (commands []string) {
	for _, wish := range localOptions {
		if o, missing := d.options.Find(wish[0]); missing == nil {
			commands = append(commands, SetOption(o.Name, o.nearest(wish[1])))
		}
	}
	return commands
}

// goCommand asks for a move within some limits, and by the clocks unless they are nil.
func (d *usiDialect) goCommand(limits search.Limits, clocks *[2]clock.Clock, mover game.Side) string {
	command := "go"
	switch {
	case limits.Time > 0 && d.takesMoveTime():
		command += fmt.Sprint(" movetime ", max(1, milliseconds(limits.Time)))
	case limits.Time > 0:
		command += fmt.Sprint(" btime 0 wtime 0 byoyomi ", max(1, milliseconds(limits.Time)))
	case clocks != nil:
		command += d.times(*clocks, mover)
	}
	if limits.Depth > 0 {
		command += fmt.Sprint(" depth ", limits.Depth)
	}
	if limits.Nodes > 0 {
		command += fmt.Sprint(" nodes ", limits.Nodes)
	}
	return command
}

// times gives the main times without this move's increment, and either byoyomi or increments.
func (d *usiDialect) times(clocks [2]clock.Clock, mover game.Side) string {
	own := clocks[mover]
	if strings.HasPrefix(d.name, "gpsshogi") { // which exits at binc
		own = own.WithoutIncrement()
	}
	if strings.HasPrefix(d.name, "fairy-stockfish") { // which until March 2021 read the other side's clock
		clocks[mover.Other()] = own
	}
	black, white := clocks[game.First], clocks[game.Second]
	if own.Byoyomi > 0 {
		return fmt.Sprintf(" btime %d wtime %d byoyomi %d", milliseconds(black.Main), milliseconds(white.Main), max(1, milliseconds(own.Byoyomi)))
	}
	// To Stockfish, a time of 0 is no limit.
	times := fmt.Sprintf(" btime %d wtime %d", max(1, milliseconds(black.Main)), max(1, milliseconds(white.Main)))
	if own.Increment == 0 {
		return times + " byoyomi 0"
	}
	return times + fmt.Sprintf(" binc %d winc %d", milliseconds(black.Increment), milliseconds(white.Increment))
}
