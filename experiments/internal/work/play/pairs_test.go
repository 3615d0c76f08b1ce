package play

import (
	"encoding/json"
	"testing"
)

func TestAStoredForfeitStillOpens(t *testing.T) {
	const stored = `["f5d6",{"line":"f5","forfeit":{"loser":1,"cause":"hang","detail":"no answer"}}]`
	var pair Pair
	if err := json.Unmarshal([]byte(stored), &pair); err != nil || pair[0] != (Game{Line: "f5d6"}) || *pair[1].Forfeit != (forfeit{1, "hang", "no answer"}) {
		t.Errorf("got %+v and %v", pair, err)
	}
}
