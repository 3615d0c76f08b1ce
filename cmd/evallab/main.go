// Command evallab learns and compares evaluation functions for board games.
package main

import "github.com/evallab/evallab/cli"

func main() { cli.Main() }
