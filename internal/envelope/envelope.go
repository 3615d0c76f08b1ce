// Package envelope gives stored files a first line that names their kind, their
// format's version and a checksum of the rest:
//
//	evallab model 1 sha256:9f86d0...
package envelope

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"strconv"
	"strings"
)

// Format is a kind of file, at the version that this release writes.
type Format struct {
	Kind    string
	Version int
}

// Seal returns a file with the given body.
func (f Format) Seal(body []byte) []byte {
	return append(fmt.Appendf(nil, "evallab %s %d %s\n", f.Kind, f.Version, Checksum(body)), body...)
}

// Open checks a file and returns its body.
func (f Format) Open(file []byte) ([]byte, error) {
	header, body, _ := bytes.Cut(file, []byte("\n"))
	rest, isOurs := strings.CutPrefix(string(header), "evallab "+f.Kind+" ")
	number, checksum, _ := strings.Cut(rest, " ")
	version, err := strconv.Atoi(number)
	switch {
	case !isOurs || err != nil || version < 1:
		return nil, fmt.Errorf("not an evallab %s file: its first line must start with \"evallab %[1]s\" and a version", f.Kind)
	case version > f.Version:
		return nil, fmt.Errorf("the %s has format version %d, and this evallab reads up to %d: upgrade evallab",
			f.Kind, version, f.Version)
	}
	// Git and editors on Windows turn line ends into CRLF, which loses nothing.
	checksum, converted := strings.CutSuffix(checksum, "\r")
	if converted {
		body = bytes.ReplaceAll(body, []byte("\r\n"), []byte("\n"))
	}
	if checksum != Checksum(body) {
		return nil, fmt.Errorf("the %s does not match its checksum: the file was cut short, damaged or edited", f.Kind)
	}
	return body, nil
}

// Checksum returns "sha256:" and the hash of data in hexadecimal.
func Checksum(data []byte) string { return fmt.Sprintf("sha256:%x", sha256.Sum256(data)) }
