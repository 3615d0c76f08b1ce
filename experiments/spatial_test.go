package experiments

import (
	"strings"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/internal/compute/kernel"
)

const spatialConfig = "testdata/spatial.toml"

// The checksum changes with any change to the grid, the searches or the training, and stored units would then be stale.
func TestASpatialLadderGivesTheSameBytesWhateverTheWorkersKernelAndStops(t *testing.T) {
	const checksum = "evallab model 6 sha256:21569b7d75a262c81b58cb6f7f80bce6883bde610f3bf3d908be71c67fe60559"
	want := runConfig(t, spatialConfig, Options{Workers: 2})
	if first, _, _ := strings.Cut(want["models/fitted.model"], "\n"); first != checksum {
		t.Errorf("the model starts with %s", first)
	}
	m, err := eval.Decode([]byte(want["models/taught.model"]), blokus.Game{})
	search := eval.Search{Exploration: 0.6, StoneValue: 0.01, Width: 24, Reuse: true, Transpositions: true, Temperature: 1.2, TimeFactor: 2}
	if err != nil || !m.HasPolicy() || m.Network.Blocks != 2 || *m.Search != search {
		t.Fatalf("%+v, %v", m, err)
	}

	plan, out := mustLoad(t, spatialConfig), t.TempDir()
	for stops := 0; !runUntilSaved(t, plan, out, 1); stops++ {
		if stops > 100 {
			t.Fatal("the run makes no progress")
		}
	}
	want.expectIn(t, readResults(t, out))
	defer kernel.Use(kernel.Portable)()
	want.expectIn(t, runConfig(t, spatialConfig, Options{Workers: 1}))
}

func TestMistakesAboutSpatialNetworksAreFoundBeforeAnyWork(t *testing.T) {
	const preamble = "game = 'blokus'\n[records.r]\n[model.m]\nlayers = 32\n" // four lines
	const ladder = "learner = 'ladder'\n"
	for content, want := range map[string]string{
		ladder + "blocks = 2":           ":6: model.m.blocks: blocks need features that describe the board as a grid",
		ladder + "blocks = 17":          ":6: model.m.blocks: ",
		ladder + "balance = 0.6":        ":6: model.m.balance: ",
		ladder + "opponent = 'm'":       ":6: model.m.opponent: ",
		ladder + "play.temperature = 0": ":6: model.m.play.temperature: ",
		"records = 'r'\npolicy = true":  ":6: model.m.policy: a policy learns from the searches of a ladder",
	} {
		if _, err := Load(writeConfig(t, preamble+content), Overrides{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\n got %v\nwant %s", content, err, want)
		}
	}
}
