package search

import "testing"

func TestATableIsTheLargestThatFits(t *testing.T) {
	s := New(nil, Limits{})
	for megabytes, want := range map[int]int{1: 1 << 15, 3: tableSize, 5: tableSize, 6: 1 << 18} {
		s.SetTableSize(megabytes)
		s.table.store(entry{hash: 1<<40 - 1, bound: exact})
		if len(s.table.entries) != want || s.table.entries[want-1].bound != exact || s.table.find(1<<40-1).bound != exact {
			t.Errorf("%d MB hold %d entries", megabytes, len(s.table.entries))
		}
	}
}
