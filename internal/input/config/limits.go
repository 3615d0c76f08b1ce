package config

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/BurntSushi/toml"
)

// Bounds far above real use. The time to read a config grows with the product of the first three.
const (
	maxNesting = 32
	maxKeys    = 5000
	maxLines   = 10_000
	// MaxVariants is for one section's sweep, and maxAllVariants for all of a config's.
	MaxVariants    = 1000
	maxAllVariants = 10_000
)

// shapeMarks finds strings and comments too, so that what they hold does not count.
var shapeMarks = regexp.MustCompile(`"""(?s:\\.|.)*?"{3,5}|'''(?s:.)*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#.*|[][{}.=,\n]`)

// checkShape refuses text that is nested too deeply, by brackets or dots, or has too many keys or lines.
func checkShape(content string) error {
	if strings.Count(content, "\n") > maxLines {
		return toml.ParseError{Message: fmt.Sprintf("the config has more than the limit of %d lines", maxLines), Position: toml.Position{Line: maxLines + 1}}
	}
	depth, dots, keys := 0, 0, 0
	for _, found := range shapeMarks.FindAllStringIndex(content, -1) {
		switch content[found[0]] {
		case '[', '{':
			if depth++; depth == 1 && strings.HasSuffix(strings.TrimRight(content[:found[0]], " \t"), "\n") {
				keys++
			}
		case ']', '}':
			depth, dots = max(0, depth-1), 0
		case '.':
			dots++
		case '=':
			keys, dots = keys+1, 0
		case ',', '\n':
			dots = 0
		}
		refusal := ""
		if depth+dots > maxNesting {
			refusal = fmt.Sprintf("tables and lists are nested deeper than the limit of %d", maxNesting)
		} else if keys > maxKeys {
			refusal = fmt.Sprintf("the config has more than the limit of %d keys", maxKeys)
		}
		if refusal != "" {
			return toml.ParseError{Message: refusal, Position: toml.Position{Line: 1 + strings.Count(content[:found[0]], "\n")}}
		}
	}
	return nil
}
