package experiments

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/evallab/evallab/internal/input/text"
)

func plies(n int) string {
	if n == 1 {
		return "1 ply"
	}
	return fmt.Sprint(n, " plies")
}

func (m *match) kind() string {
	if m.isScan {
		return "scan"
	}
	return "match"
}

func (m *match) label() string { return m.kind() + " " + m.String() }

func (m *match) heading() string { return cmp.Or(m.title, m.label()) }

func (m *match) describe() string {
	games := count(m.games, "game")
	if m.test != nil {
		games = fmt.Sprintf("up to %s, by an SPRT of %v against %v Elo", games, m.test.Elo0, m.test.Elo1)
	}
	return fmt.Sprintf("%s of %s, after %s", count(len(m.pairings), "pairing"), games, m.openings.describe())
}

// describePlayers names together those that play alike.
func (m *match) describePlayers() (sentences []string) {
	if base := m.players[len(m.players)-1]; m.isScan {
		return []string{fmt.Sprintf("the player is %s with a plane's weight added while it chooses the moves in a range, the opponent is %[1]s as it is, and both are %s", base, base.describe())}
	}
	var ways []string
	names := map[string][]string{}
	for _, p := range m.players {
		way := p.describe()
		if names[way] == nil {
			ways = append(ways, way)
		}
		names[way] = append(names[way], p.String())
	}
	for _, way := range ways {
		if last := len(names[way]) - 1; last == 0 {
			sentences = append(sentences, names[way][0]+" is "+way)
		} else {
			sentences = append(sentences, fmt.Sprintf("%s and %s are %s", strings.Join(names[way][:last], ", "), names[way][last], way))
		}
	}
	return sentences
}

func (o openings) describe() string {
	random := strings.Replace(plies(o.randomPlies), " ", " random ", 1)
	book := "openings from a file"
	switch {
	case !o.fromBook():
		return random
	case o.records != nil:
		book = fmt.Sprintf("%s of %s games of %s", plies(o.plies), o.part, o.records)
	case o.plies > 0:
		book = plies(o.plies) + " of " + book
	}
	if o.randomPlies > 0 {
		book += " and " + random
	}
	return book
}

func (p *player) describe() string {
	parts := []string{string(p.kind)}
	add := func(wanted bool, part string) {
		if wanted {
			parts = append(parts, part)
		}
	}
	if p.engine != nil {
		var command []string
		for _, word := range p.engine.written {
			command = append(command, text.ShellWord(word))
		}
		parts = append(parts, strings.Join(command, " "))
	}
	if p.model != nil {
		add(p.model.String() != p.String(), "model "+p.model.String())
	}
	if p.iteration != nil {
		parts = append(parts, fmt.Sprint("after iteration ", *p.iteration))
	}
	add(p.epsilon > 0, fmt.Sprint("epsilon ", p.epsilon))
	add(p.kind == monteCarloPlayer, count(p.rollouts, "rollout")+" after each legal move")
	add(p.tree.Simulations > 0, count(p.tree.Simulations, "simulation")+" a move")
	add(p.kind == uctPlayer, fmt.Sprintf("%s a simulation, exploration %v", count(p.rollouts, "rollout"), p.tree.Exploration))
	add(p.tree.EstimateVisits > 0, fmt.Sprintf("first estimates worth %v visits", p.tree.EstimateVisits))
	add(p.limits.Depth > 0, fmt.Sprint("depth ", p.limits.Depth))
	add(p.limits.Nodes > 0 && p.kind != puctPlayer, count(p.limits.Nodes, "node")+" a move")
	add(p.limits.Nodes > 0 && p.kind == puctPlayer, count(p.limits.Nodes, "simulation")+" a move")
	add(p.limits.Time > 0, p.limits.Time.String()+" a move")
	add(p.kind == puctPlayer, fmt.Sprintf("exploration %v, a stone worth %v", p.tree.Exploration, p.tree.StoneValue))
	add(p.tree.Width > 0, fmt.Sprint("width ", p.tree.Width))
	add(p.tree.NoPolicy, "without its policy")
	add(p.chance.Noise > 0, fmt.Sprint("noise ", p.chance.Noise))
	add(p.chance.RandomTies, "random ties")
	add(p.solveEmpties > 0, fmt.Sprintf("perfect from %d empties", p.solveEmpties))
	return strings.Join(parts, ", ")
}

func (u *tuning) describe() string {
	return fmt.Sprintf("%s tuned by SPSA, %s of %s, %s", count(len(u.dials), "weight"), count(u.Iterations, "iteration"), count(u.games, "game"), u.player.describe())
}
