package cli

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var (
	writtenCommand = regexp.MustCompile(`(?m)^(?:  |[^#|\n]*\| )?(?:bin/)?evallab ([^#\n]*)`)
	shellWord      = regexp.MustCompile(`(?:'[^']*'|[^\s'])+`)
	shellBlock     = regexp.MustCompile("(?s)```sh\n.*?```")
	link           = regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]*))?\)`)
	heading        = regexp.MustCompile(`(?m)^#+ (.*)`)
)

func readDocs(t *testing.T) map[string]string {
	t.Helper()
	pages := map[string]string{}
	paths, _ := filepath.Glob("../docs/*.md")
	for _, path := range append(paths, filepath.Clean("../README.md"), filepath.Clean("../CONTRIBUTING.md")) {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages[path] = string(content)
	}
	return pages
}

// make test-docs also runs those of the README and the tutorial.
func TestCommandsInDocsAndHelpHaveValidFlagsAndArguments(t *testing.T) {
	var written []string
	pages := readDocs(t)
	for _, page := range pages {
		written = append(written, shellBlock.FindAllString(page, -1)...)
	}
	for _, command := range newRootCommand().Commands() {
		if written = append(written, command.Example); command.Hidden {
			continue
		} else if command.Example == "" || !strings.Contains(pages[filepath.Clean("../docs/commands.md")], "`evallab "+command.Name()) {
			t.Errorf("%s has no example, or is not in docs/commands.md", command.Name())
		}
	}
	for _, found := range writtenCommand.FindAllStringSubmatch(strings.Join(written, "\n"), -1) {
		root, words := newRootCommand(), shellWord.FindAllString(strings.Split(found[1], " >")[0], -1)
		root.InitDefaultVersionFlag()
		root.InitDefaultCompletionCmd()
		command, rest, err := root.Find(words)
		if err == nil {
			err = command.ParseFlags(rest)
		}
		if err == nil {
			err = command.ValidateArgs(command.Flags().Args())
		}
		if err != nil {
			t.Errorf("%s: %v", found[0], err)
		}
	}
}

func TestLinksInDocsLeadSomewhere(t *testing.T) {
	pages := readDocs(t)
	for path, page := range pages {
		for _, found := range link.FindAllStringSubmatch(page, -1) {
			target := filepath.Join(filepath.Dir(path), found[1])
			if found[1] == "" {
				target = path
			}
			anchors := map[string]bool{"": true}
			for _, title := range heading.FindAllStringSubmatch(pages[target], -1) {
				anchors[strings.ReplaceAll(regexp.MustCompile(`[^\w -]`).ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-")] = true
			}
			if _, err := os.Stat(target); err != nil || !anchors[found[2]] {
				t.Errorf("%s: %s leads nowhere", path, found[0])
			}
		}
	}
}
