package arena

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/search/clock"
)

const ms = time.Millisecond

// scripted plays its first legal move. Its times and scores are by turn, and the last of each goes on. NaN is no score.
type scripted struct {
	times  []time.Duration
	scores []float64
	turns  int
	shown  [][2]clock.Clock
}

func (s *scripted) Prepare(_ context.Context, _ game.Position, clocks [2]clock.Clock) error {
	time.Sleep(time.Hour)
	s.shown = append(s.shown, clocks)
	return nil
}

func (s *scripted) Choose(ctx context.Context, p game.Position, _ *rand.Rand) (game.Move, error) {
	s.turns++
	if s.times != nil {
		select {
		case <-time.After(s.times[min(s.turns, len(s.times))-1]):
		case <-ctx.Done():
			return 0, ctx.Err()
		}
	}
	return p.AppendMoves(nil)[0], nil
}

func (s *scripted) Score(game.Position) (float64, bool) {
	score := s.scores[min(s.turns, len(s.scores))-1]
	return score, !math.IsNaN(score)
}

func between(player, opponent *scripted) Match {
	return Match{Game: othello.Game{}, NewPlayer: func() game.Player { return player }, NewOpponent: func() game.Player { return opponent }}
}

func TestTheFlagFallsOnceTheClockAndTheMarginAreUsedUp(t *testing.T) {
	fischer, byoyomi := clock.Clock{Main: 1000 * ms, Increment: 100 * ms}, clock.Clock{Main: 1000 * ms, Byoyomi: 100 * ms}
	for name, c := range map[string]struct {
		control TimeControl
		times   []time.Duration
		// lostAt is the turn that loses, or 0.
		lostAt    int
		leastLeft time.Duration
	}{
		"within the increment":    {TimeControl{fischer, 0}, []time.Duration{1099 * ms, 100 * ms}, 0, ms},
		"sudden death":            {TimeControl{clock.Clock{Main: 1000 * ms}, 0}, []time.Duration{300 * ms}, 4, 0},
		"the margin is owed":      {TimeControl{fischer, 50 * ms}, []time.Duration{1120 * ms, 120 * ms}, 3, -50 * ms},
		"byoyomi has its margin":  {TimeControl{byoyomi, 50 * ms}, []time.Duration{1120 * ms, 120 * ms}, 0, -20 * ms},
		"byoyomi is not saved up": {TimeControl{byoyomi, 0}, []time.Duration{1000 * ms, ms, ms, 101 * ms}, 4, 0},
		"no answer":               {TimeControl{fischer, 50 * ms}, []time.Duration{time.Hour}, 1, -50 * ms},
	} {
		synctest.Test(t, func(t *testing.T) {
			player := &scripted{times: c.times}
			m := between(player, &scripted{times: []time.Duration{time.Minute}})
			m.Controls[0] = c.control
			record, used, err := m.PlayAs(t.Context(), 0, game.Second)
			if f := record.Forfeit; err != nil || (f != nil) != (c.lostAt > 0) || f != nil && (f.Cause != game.Time || f.Loser != game.Second || player.turns != c.lostAt) {
				t.Errorf("%s: %v and %v after %d turns", name, f, err, player.turns)
			}
			if got := used[game.Second].LeastLeft; got != c.leastLeft || used[game.First].Moves[0] != time.Minute {
				t.Errorf("%s: %v was left at least, and the opponent took %v", name, got, used[game.First].Moves[0])
			}
		})
	}
}

func TestAPlayerIsShownBothClocks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		player := &scripted{times: []time.Duration{10 * ms}}
		m := between(player, &scripted{times: []time.Duration{30 * ms}})
		m.Controls = [2]TimeControl{{Clock: clock.Clock{Main: 1000 * ms}}, {Clock: clock.Clock{Main: 2000 * ms, Increment: ms}}}
		_, _, err := m.PlayAs(t.Context(), 0, game.Second)
		if want := [2]clock.Clock{{Main: 1942 * ms, Increment: ms}, {Main: 990 * ms}}; err != nil || player.shown[1] != want {
			t.Errorf("got %v and %v", player.shown[1], err)
		}
	})
}

func TestAnInterruptionIsNoLossOnTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := between(&scripted{times: []time.Duration{5 * time.Hour}}, &scripted{})
		m.Controls[0].Clock.Main = 4 * time.Hour
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Hour)
		defer cancel()
		if record, _, err := m.PlayAs(ctx, 0, game.First); err == nil || record.Forfeit != nil {
			t.Errorf("got %v and %v", record.Forfeit, err)
		}
	})
}

func TestAdjudication(t *testing.T) {
	oneSided, twoSided := Adjudication{Resign: ResignRule{Score: 500, Moves: 2}}, Adjudication{Resign: ResignRule{500, 2, true}}
	draw, none := Adjudication{Draw: DrawRule{Score: 10, Moves: 2, MinPlies: 7}}, math.NaN()
	type scores = []float64
	for name, c := range map[string]struct {
		rules         Adjudication
		first, second scores
		plies         int
		result        float64
		cause         game.Cause
	}{
		"one side gives up":       {oneSided, scores{-499, -500}, scores{none}, 5, 0, game.ScoreAdjudication},
		"no score breaks the row": {oneSided, scores{0}, scores{-600, none, -600}, 8, 1, game.ScoreAdjudication},
		"the winner agrees late":  {twoSided, scores{0, 0, 500, math.Inf(1)}, scores{-600}, 7, 1, game.ScoreAdjudication},
		"both think they lose":    {twoSided, scores{-600}, scores{-600}, 0, 0, ""},
		"level from the start":    {draw, scores{10}, scores{-10}, 7, 0.5, game.ScoreAdjudication},
		"level late":              {draw, scores{0}, scores{0, 0, 11, 0}, 10, 0.5, game.ScoreAdjudication},
		"only one side is level":  {draw, scores{0}, scores{-11}, 0, 0, ""},
		"too long":                {Adjudication{MaxPlies: 9}, nil, nil, 9, 0.5, game.MoveLimit},
	} {
		m := between(&scripted{scores: c.first}, &scripted{scores: c.second})
		m.Adjudication = c.rules
		record, _, err := m.PlayAs(t.Context(), 0, game.First)
		if err != nil || record.Cause != c.cause || (record.Stated == nil) != (c.cause == "") {
			t.Errorf("%s: ended by %q (%v)", name, record.Cause, err)
		} else if c.cause != "" && (len(record.Moves) != c.plies || *record.Stated != c.result) {
			t.Errorf("%s: %v after %d plies", name, *record.Stated, len(record.Moves))
		}
	}
}

func TestTheRulesOfTheGameComeBeforeTheMoveLimit(t *testing.T) {
	m := between(&scripted{}, &scripted{})
	whole, _, _ := m.PlayAs(t.Context(), 0, game.First)
	m.Adjudication.MaxPlies = len(whole.Moves)
	if record, _, err := m.PlayAs(t.Context(), 0, game.First); err != nil || record.Stated != nil || !slices.Equal(record.Moves, whole.Moves) {
		t.Errorf("got %+v and %v", record, err)
	}
}

func TestAnAdjudicatedGameCountsAndHasNoStones(t *testing.T) {
	games := pairOf(firstWins, "0 3").Games
	games[game.Second].Stated, games[game.Second].Cause = new(0.0), game.ScoreAdjudication
	if s := Score([]Pair{NewPair(games, 0)}); s.Wins != 2 || s.Adjudicated != 1 || s.Forfeits != 0 || s.StoneDiff() != 5 {
		t.Errorf("got %+v", s)
	}
}
