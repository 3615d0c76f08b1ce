// Command connectfour is evallab with Connect Four added.
package main

import (
	"github.com/evallab/evallab/cli"
	"github.com/evallab/evallab/examples/connectfour"
)

func main() { cli.Main(connectfour.Game{}) }
