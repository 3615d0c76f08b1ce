package engine

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// logOption matches Debug Log File, ErrorLogFile and log_dir, which name what an engine writes.
var logOption = regexp.MustCompile(`(^|[^A-Za-z])(?i:log(s|ging|file|dir)?)([^a-z]|$)|[a-z]Log([^a-z]|$)`)

// Inputs returns the files and folders that the setup may have an engine read. Engines differ in
// where a relative path starts, so it tries the current folder, the program's, and each one found.
func (s Settings) Inputs(usi bool) (paths []string) {
	homes := []string{filepath.Dir(s.Command[0])}
	if target, err := filepath.EvalSymlinks(s.Command[0]); err == nil {
		homes = append(homes, filepath.Dir(target))
	}
	var values, folders []string
	add := func(bases []string, values ...string) {
		for _, path := range candidates(bases, values) {
			info, missing := os.Stat(path)
			if missing != nil || slices.Contains(paths, path) {
				continue
			}
			if info.IsDir() {
				folders = append(folders, path)
			}
			if info.IsDir() || info.Mode().IsRegular() {
				paths = append(paths, path)
			}
		}
	}
	if usi {
		values = optionValues(s.Setup)
		// YaneuraOu and Apery read these unasked.
		add(append(homes, "."), "engine_options.txt")
		if !slices.ContainsFunc(s.Setup, setsEvalDir) {
			add(homes, "eval")
		}
	} else {
		values = commandArguments(s.Setup)
	}
	add(append(homes, "."), values...)
	if usi {
		for _, home := range homes {
			folders = append(folders, filepath.Join(home, "book"))
		}
	}
	add(folders, values...)
	return paths
}

func candidates(bases, values []string) (paths []string) {
	for _, value := range values {
		if filepath.IsAbs(value) {
			paths = append(paths, filepath.Clean(value))
			continue
		}
		for i := 0; value != "" && i < len(bases); i++ {
			paths = append(paths, filepath.Join(bases[i], value))
		}
	}
	return paths
}

func setsEvalDir(command string) bool {
	name, _, _ := ReadSetOption(command)
	return strings.EqualFold(strings.ReplaceAll(name, "_", ""), "EvalDir")
}

// optionValues includes the parts of a list of paths, such as Fairy-Stockfish's EvalFile.
func optionValues(setup []string) (values []string) {
	for _, command := range setup {
		name, value, setsOption := ReadSetOption(command)
		switch {
		case !setsOption:
			values = append(values, commandArguments([]string{command})...)
		case !logOption.MatchString(name):
			values = append(append(values, value, strings.Trim(value, `"`)), filepath.SplitList(value)...)
		}
	}
	return values
}

// commandArguments returns each word after a command's name, and the rest of the line from there.
func commandArguments(setup []string) (values []string) {
	for _, command := range setup {
		words := strings.Fields(command)
		for i := 1; i < len(words) && !logOption.MatchString(words[i-1]); i++ {
			values = append(values, words[i], strings.Trim(strings.Join(words[i:], " "), `"`))
		}
	}
	return values
}
