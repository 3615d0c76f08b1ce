// Command dist builds evallab for some platforms, and packs each with its docs and licences.
// make dist runs it in the root of the repository, as: dist VERSION FOLDER OS/ARCH...
package main

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
)

const (
	program         = "./cmd/evallab"
	versionVariable = "github.com/evallab/evallab/internal/program.described"
)

func main() {
	if log.SetFlags(0); len(os.Args) < 4 {
		log.Fatal("usage: dist VERSION FOLDER OS/ARCH...")
	}
	if err := packAll(os.Args[1], os.Args[2], os.Args[3:]); err != nil {
		log.Fatal("dist: ", err)
	}
}

func packAll(version, folder string, platforms []string) error {
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return err
	}
	var sums []byte
	for _, platform := range platforms {
		system, processor, _ := strings.Cut(platform, "/")
		name, archive, err := target{system, processor}.pack(version)
		if err == nil {
			err = os.WriteFile(filepath.Join(folder, name), archive, 0o644)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
		fmt.Println(filepath.Join(folder, name))
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(archive), name)
	}
	return os.WriteFile(filepath.Join(folder, "SHA256SUMS"), sums, 0o644)
}

type target struct{ system, processor string }

func (t target) goCommand(arguments ...string) (string, error) {
	command := exec.Command("go", arguments...)
	command.Env, command.Stderr = append(os.Environ(), "GOOS="+t.system, "GOARCH="+t.processor, "CGO_ENABLED=0"), os.Stderr
	out, err := command.Output()
	return string(out), err
}

func (t target) pack(version string) (name string, archive []byte, err error) {
	binary, notBuilt := t.build(version)
	docs, noDocs := readAll(".", "", "LICENSE", "README.md", "CONTRIBUTING.md", "docs/*.md", "configs/*.toml")
	licences, noLicences := t.licences()
	if err := errors.Join(notBuilt, noDocs, noLicences); err != nil {
		return "", nil, err
	}
	top, files := fmt.Sprintf("evallab-%s-%s-%s", version, t.system, t.processor), append(append([]file{binary}, docs...), licences...)
	if t.system == "windows" {
		archive, err = zipped(top, files)
		return top + ".zip", archive, err
	}
	archive, err = tarred(top, files)
	return top + ".tar.gz", archive, err
}

func (t target) build(version string) (binary file, err error) {
	scratch, err := os.MkdirTemp("", "evallab-dist-")
	if err != nil {
		return binary, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	if binary = (file{name: "evallab", mode: 0o755}); t.system == "windows" {
		binary.name += ".exe"
	}
	built := filepath.Join(scratch, binary.name)
	if _, err = t.goCommand("build", "-trimpath", "-ldflags", "-s -w -X "+versionVariable+"="+version, "-o", built, program); err == nil {
		binary.data, err = os.ReadFile(built)
	}
	return binary, err
}

// noticeName is of the files whose terms must go with a binary.
var noticeName = regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice|patents|authors)`)

// licences gathers those of Go, and of each module that the program is built from.
func (t target) licences() (all []file, err error) {
	root, noRoot := t.goCommand("env", "GOROOT")
	modules, noModules := t.goCommand("list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}", program)
	if err := errors.Join(noRoot, noModules); err != nil {
		return nil, err
	}
	seen := map[string]bool{"": true}
	for line := range strings.Lines("go " + root + modules) {
		module, folder, _ := strings.Cut(strings.TrimSpace(line), " ")
		if seen[module] {
			continue
		}
		seen[module] = true
		entries, err := os.ReadDir(folder)
		var patterns []string
		for _, entry := range entries {
			if noticeName.MatchString(entry.Name()) {
				patterns = append(patterns, entry.Name()+map[bool]string{true: "/*"}[entry.IsDir()])
			}
		}
		notices, unread := readAll(folder, path.Join("licences", module), patterns...)
		if err = errors.Join(err, unread); err != nil {
			return nil, err
		} else if notices == nil {
			log.Printf("warning: %s has no licence in %s", module, folder)
		}
		all = append(all, notices...)
	}
	return all, nil
}

// readAll names the files by their paths in a folder, after a prefix.
func readAll(folder, prefix string, patterns ...string) (files []file, err error) {
	for _, pattern := range patterns {
		names, err := fs.Glob(os.DirFS(folder), pattern)
		if names == nil {
			return nil, errors.Join(err, fmt.Errorf("%s has no %s", folder, pattern))
		}
		for _, name := range names {
			data, err := fs.ReadFile(os.DirFS(folder), name)
			if err != nil {
				return nil, err
			}
			files = append(files, file{path.Join(prefix, name), 0o644, data})
		}
	}
	return files, nil
}
