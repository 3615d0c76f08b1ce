package cli

import (
	"reflect"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"
)

func TestACopyIsItsConfigWithoutTheName(t *testing.T) {
	if len(shippedConfigs()) == 0 {
		t.Fatal("no config is embedded")
	}
	for _, c := range shippedConfigs() {
		var got, want map[string]any
		_, badCopy := toml.Decode(c.Commented(), &got)
		_, err := toml.DecodeFile("../configs/"+c.Name+configEnding, &want)
		if delete(want, "name"); badCopy != nil || err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: the copy differs (%v, %v)", c.Name, badCopy, err)
		}
		if !strings.HasSuffix(c.Summary, ".") || strings.Contains(c.Commented(), "] is .") {
			t.Errorf("%s has no summary, or a section with no purpose", c.Name)
		}
	}
}
