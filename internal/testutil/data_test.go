package testutil

import (
	"fmt"
	"strings"
	"testing"
)

// recorder notes how a test would have ended.
type recorder struct {
	testing.TB
	endings []string
}

func (r *recorder) Skipf(format string, arguments ...any) {
	r.endings = append(r.endings, "skip: "+fmt.Sprintf(format, arguments...))
}

func (r *recorder) Fatalf(format string, arguments ...any) {
	r.endings = append(r.endings, "fail: "+fmt.Sprintf(format, arguments...))
}

func TestAbsentDataSkipsATestButFailsItInCI(t *testing.T) {
	t.Setenv("EVALLAB_DATA", t.TempDir())
	for ci, want := range map[string]string{"": "skip: ", "false": "skip: ", "true": "fail: "} {
		t.Setenv("CI", ci)
		r := recorder{TB: t}
		DataPath(&r, "games.usi")
		if len(r.endings) == 0 || !strings.HasPrefix(r.endings[0], want) || !strings.Contains(r.endings[0], "games.usi") {
			t.Errorf("CI=%s: got %q, want %q and the file's name", ci, r.endings, want)
		}
	}
}
