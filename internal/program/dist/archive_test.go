package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"testing"
)

var executable = []file{{"evallab", 0o755, []byte("binary")}}

func TestATarKeepsTheProgramExecutable(t *testing.T) {
	data, unwritten := tarred("top", executable)
	unpacked, err := gzip.NewReader(bytes.NewReader(data))
	if err := errors.Join(unwritten, err); err != nil {
		t.Fatal(err)
	}
	archive := tar.NewReader(unpacked)
	header, err := archive.Next()
	if content, _ := io.ReadAll(archive); err != nil || header.Name != "top/evallab" || header.Mode != 0o755 || string(content) != "binary" {
		t.Errorf("got %+v with %q (%v)", header, content, err)
	}
}

func TestAZipHoldsItsFiles(t *testing.T) {
	data, unwritten := zipped("top", executable)
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err := errors.Join(unwritten, err); err != nil {
		t.Fatal(err)
	}
	if content, err := fs.ReadFile(archive, "top/evallab"); string(content) != "binary" {
		t.Errorf("got %q (%v)", content, err)
	}
}
