// Package storage writes files safely. A file appears atomically, and a [Format] gives it a
// first line that names its kind, its format's version and a checksum of the rest:
//
//	evallab model 1 sha256:9f86d0...
//
// Of its subpackages, store caches units of work and their checkpoints, runfolder guards
// the folder of a run, and pack encodes lists of weights.
package storage

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/evallab/evallab/internal/input/text"
)

// Format is a kind of file, at the version that this release writes.
type Format struct {
	Kind    string
	Version int
}

// Seal returns a file with the given body, which is text.
func (f Format) Seal(body []byte) []byte {
	body = tidy(string(body))
	return append(fmt.Appendf(nil, "evallab %s %d %s\n", f.Kind, f.Version, Checksum(body)), body...)
}

// Open checks a file and returns its body. It overlooks what editors and version
// control do to text without loss: another encoding, line ends, blanks at the end.
func (f Format) Open(file []byte) ([]byte, error) {
	content, err := text.Decode(file)
	if err != nil {
		return nil, fmt.Errorf("not an evallab %s file: %w", f.Kind, err)
	}
	header, rest, _ := strings.Cut(strings.TrimSpace(content), "\n")
	header, isOurs := strings.CutPrefix(strings.TrimSpace(header), "evallab "+f.Kind+" ")
	number, checksum, _ := strings.Cut(header, " ")
	version, err := strconv.Atoi(number)
	switch body := tidy(rest); {
	case !isOurs || err != nil || version < 1:
		return nil, fmt.Errorf("not an evallab %s file: its first line must start with \"evallab %[1]s\" and a version", f.Kind)
	case version > f.Version:
		return nil, fmt.Errorf("the %s has format version %d, and this evallab reads up to %d: upgrade evallab",
			f.Kind, version, f.Version)
	case checksum != Checksum(body):
		return nil, fmt.Errorf("the %s does not match its checksum: the file was cut short, damaged or edited", f.Kind)
	default:
		return body, nil
	}
}

func tidy(body string) []byte { return []byte(strings.TrimSpace(body) + "\n") }

// Checksum returns "sha256:" and the hash of data in hexadecimal.
func Checksum(data []byte) string {
	digest := NewDigest()
	digest.Write(data)
	return digest.Checksum()
}

// ChecksumOfFile is [Checksum] for the content of a regular file.
func ChecksumOfFile(path string) (checksum string, readable bool) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return "", false
	}
	file, err := os.Open(path)
	if err != nil {
		return "", false
	}
	digest := NewDigest()
	if _, err = io.Copy(digest, file); errors.Join(err, file.Close()) != nil {
		return "", false
	}
	return digest.Checksum(), true
}

// Digest is [Checksum] for data that is written in pieces.
type Digest struct{ hash.Hash }

// NewDigest returns the digest of no data.
func NewDigest() Digest { return Digest{sha256.New()} }

// Checksum returns that of the data so far.
func (d Digest) Checksum() string { return fmt.Sprintf("sha256:%x", d.Sum(nil)) }
