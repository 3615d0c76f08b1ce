package cluster

import (
	"bytes"
	"cmp"
	"encoding/json"
	"io"
	"os"
	"sync"
	"time"

	"github.com/evallab/evallab/internal/storage"
	"github.com/evallab/evallab/internal/storage/netfs"
)

// entry is a line of a task's journal, about the order at some place in its list.
type entry struct {
	Order int `json:"order"`
	// Share is how much more of the order is done.
	Share float64 `json:"share,omitempty"`
	// Saved says that the task has stored some work.
	Saved bool            `json:"saved,omitempty"`
	Done  bool            `json:"done,omitempty"`
	Note  json.RawMessage `json:"note,omitempty"`
	Error string          `json:"error,omitempty"`
	// File is about to be stored, with that Checksum.
	File     string `json:"file,omitempty"`
	Checksum string `json:"checksum,omitempty"`
	// Last closes the journal. If the program fails or is killed, task.sh writes it.
	Last bool `json:"last,omitempty"`
}

type journalWriter struct {
	path  string
	mutex sync.Mutex
	// shares holds the progress of each order that is not written yet.
	shares  map[int]float64
	written time.Time
	// left counts the orders that are not done.
	left int
}

// write closes the file each time, which is when a network's file system shows it to others.
func (j *journalWriter) write(entries ...entry) error {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	var lines bytes.Buffer
	for order, share := range j.shares {
		entries = append([]entry{{Order: order, Share: share}}, entries...)
	}
	j.shares, j.written = map[int]float64{}, time.Now()
	for _, e := range entries {
		if e.Done {
			j.left--
			e.Last = j.left == 0
		}
		if err := json.NewEncoder(&lines).Encode(e); err != nil {
			return err
		}
	}
	file, err := os.OpenFile(j.path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o644)
	if err == nil {
		_, err = lines.WriteTo(file)
		err = cmp.Or(err, file.Close())
	}
	return storage.WriteError(j.path, err)
}

func (j *journalWriter) addShare(order int, share float64) {
	j.mutex.Lock()
	j.shares[order] += share
	due := time.Since(j.written) > time.Second
	j.mutex.Unlock()
	if due {
		_ = j.write() // the end of the order will meet the same error
	}
}

type journalReader struct {
	path   string
	offset int64
}

// readNew returns the whole lines that were added. What it cannot read now is left for later.
func (j *journalReader) readNew() []entry {
	file, err := os.Open(j.path)
	if err != nil {
		netfs.Refresh(j.path)
		return nil
	}
	defer func() { _ = file.Close() }() // it was only read
	added, _ := io.ReadAll(io.NewSectionReader(file, j.offset, 1<<62))
	entries, used := entriesIn(added)
	j.offset += int64(used)
	return entries
}

// entriesIn stops at a line that is not whole. If it never becomes so, the task counts as lost.
func entriesIn(lines []byte) (entries []entry, used int) {
	for line := range bytes.Lines(lines) {
		var e entry
		if !bytes.HasSuffix(line, []byte("\n")) || json.Unmarshal(line, &e) != nil {
			break
		}
		entries, used = append(entries, e), used+len(line)
	}
	return entries, used
}
