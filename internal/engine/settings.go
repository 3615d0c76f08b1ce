package engine

import (
	"time"

	"github.com/evallab/evallab/internal/search/clock"
)

// Settings says how to run an outside engine.
type Settings struct {
	// Command is the program and its arguments.
	Command []string `json:"command"`
	// Setup holds commands to send before each game.
	Setup []string `json:"setup,omitempty"`
	// Passes tells the engine of passes, which many refuse.
	Passes bool `json:"passes,omitempty"`
	// StartTimeout bounds all that comes before the game, and Timeout each later answer, beyond any clock.
	StartTimeout time.Duration `json:"start_timeout_ns"`
	Timeout      time.Duration `json:"timeout_ns"`
	// KeepAlive has one process play many games. See [WithPool].
	KeepAlive bool `json:"keep_alive,omitempty"`
	// Tuned holds commands that follow the setup, each with an option's value for its last word.
	Tuned []string `json:"tuned,omitempty"`
}

// timing is a clock at the start of a game, or a time for each move, or neither.
type timing struct {
	clock    clock.Clock
	moveTime time.Duration
}

func (t timing) none() bool { return t == timing{} }

func (t timing) hasClock() bool { return t.clock != clock.Clock{} }

// patience returns how long to wait for a move. A long think within the clock is no hang.
func (s Settings) patience(t timing, now clock.Clock) time.Duration {
	if t.hasClock() {
		return s.Timeout + max(0, now.Available())
	}
	return s.Timeout
}
