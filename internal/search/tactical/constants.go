package tactical

// These were chosen by games of shogi, at 2.5 to 12 ms a move. Margins are in centipawns, and
// thresholds of static exchange evaluation (SEE) in points.

// The order of moves, in the units of the history tables.
const (
	bonusAPly, maxBonus = 400, 2000
	checkBonus          = 3000
	// A quiet move is not sorted at or below badHistory.
	badHistory = -2000
	// A gain ranks gainWeight for each point, and may lose a point by SEE for each rankAPointLost of its rank.
	gainWeight, rankAPointLost = 8, 24
)

// Pruning a node.
const (
	reverseFutilityAPly, reverseFutilityDepth = 110, 9
	// A null move is searched nullReduction plies less deep, and one more for each nullMarginAPly above beta.
	nullReduction, nullMarginAPly, nullDepth = 3, 200, 2
	probCutMargin, probCutDepth              = 200, 4
)

// Pruning a move.
const (
	futilityMargin, futilityAPly, futilityDepth = 110, 130, 8
	gainLossAPly, quietLossASquaredPly          = 450, 60
	quiescenceMargin, quiescenceMoves           = 300, 2
)

// lateMoves is the count from which quiet moves are pruned.
func lateMoves(depth int, improving bool) int {
	if improving {
		return 6 + 9*depth*depth/4
	}
	return 3 + 9*depth*depth/8
}

// Singular extensions.
const singularDepth, singularMarginAPly, doubleExtensionMargin = 7, 4, 40

// Reductions, in 1024ths of a ply.
const (
	wholePly = 1024

	baseReduction, reductionALogProduct     = 700, 500
	principalRelief, tacticalRelief         = 1100, 1100
	cutNodeReduction, notImprovingReduction = 1024, 512
	historyAPly                             = 6000
)

// The root.
const (
	aspirationMargin, aspirationDepth = 40, 4
	// Each fail high is searched a ply less deep, up to this many.
	failHighReduction = 3
)
