package input

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
)

// maxUnpacked is far above any collection of games, and short of exhausting memory.
const maxUnpacked = 2 << 30

// Unpacked returns the content of a gzipped file, and any other file as it is.
func (f File) Unpacked() (File, error) {
	if !bytes.HasPrefix(f.Data, []byte{0x1f, 0x8b}) {
		return f, nil
	}
	reader, err := gzip.NewReader(bytes.NewReader(f.Data))
	if err == nil {
		f.Data, err = io.ReadAll(io.LimitReader(reader, maxUnpacked+1))
	}
	switch {
	case err != nil:
		return File{}, fmt.Errorf("%s: the compressed file is damaged or cut short: %w", f.Name, err)
	case len(f.Data) > maxUnpacked:
		return File{}, fmt.Errorf("%s: unpacks to more than %d GiB; split it", f.Name, maxUnpacked>>30)
	default:
		return f, nil
	}
}
