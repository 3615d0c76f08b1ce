// Command fit prints the weights of package estimate. In that package's folder, run
//
//	go run ./fit > new.bin && mv new.bin weights.bin
//
// It fits exact values by least squares. The positions are like those in a solver's tree: they
// follow a close game of the embedded model, in which one side then starts to play at random.
package main

import (
	"context"
	"log"
	"math"
	"math/bits"
	"math/rand/v2"
	"os"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/endgame"
	"github.com/evallab/evallab/game/othello/internal/endgame/estimate"
	"github.com/evallab/evallab/internal/compute/stream"
)

const (
	games        = 12_000
	linesPerGame = 8
	// A line's children are labelled from usual empties down to fewest. Half as many lines start at each higher number.
	fewest, usual, most = 10, 11, 15
)

type sample struct {
	board board.Board
	value float64
}

func main() {
	model, err := othello.Game{}.DefaultModel()
	if err != nil {
		log.Fatal(err)
	}
	s := sampler{evaluator: model.Evaluator()}
	for number := range games {
		s.addGame(stream.New(1, "estimate", number))
	}
	if _, err := os.Stdout.Write(fit(s.samples)); err != nil {
		log.Fatal(err)
	}
}

type sampler struct {
	evaluator eval.Evaluator
	solver    endgame.Solver
	samples   []sample
}

// line is a position, both as the model and as the solver see it.
type line struct {
	position game.Position
	board    board.Board
}

func (l *line) empties() int { return bits.OnesCount64(l.board.Empty()) }

func (s *sampler) addGame(random *rand.Rand) {
	opening := line{othello.Game{}.Start(), board.Start()}
	s.playTo(&opening, 52, [2]float64{1, 1}, random)
	s.playTo(&opening, 16+random.IntN(9), [2]float64{0.05, 0.05}, random)
	for i := range linesPerGame {
		l, chances := line{opening.position.Clone(), opening.board}, [2]float64{0.2, 0.2}
		chances[i%2] = 1
		from := min(usual+bits.TrailingZeros64(random.Uint64()), most)
		for empties := from; empties >= fewest && s.playTo(&l, empties, chances, random); empties-- {
			s.addChildren(l.board)
		}
	}
}

func (s *sampler) addChildren(b board.Board) {
	for moves := b.Moves(); moves != 0; moves &= moves - 1 {
		if child := b.Play(bits.TrailingZeros64(moves)); child.Moves() != 0 {
			value, _ := s.solver.Value(context.Background(), child) // never cancelled
			s.samples = append(s.samples, sample{child, float64(value)})
		}
	}
}

// playTo plays greedily, with each side's chance of a random move. It returns false if the game ends first.
func (s *sampler) playTo(l *line, empties int, chances [2]float64, random *rand.Rand) bool {
	for l.empties() > empties {
		moves := l.position.AppendMoves(nil)
		if len(moves) == 0 {
			return false
		}
		move := moves[random.IntN(len(moves))]
		if random.Float64() >= chances[l.position.Mover()] {
			move = s.bestOf(l.position, moves)
		}
		l.position.Play(move)
		if move == game.Pass {
			l.board = l.board.Passed()
		} else {
			l.board = l.board.Play(int(move))
		}
	}
	return true
}

func (s *sampler) bestOf(p game.Position, moves []game.Move) (best game.Move) {
	least := math.Inf(1)
	for _, move := range moves {
		p.Play(move)
		if value := s.evaluator.Evaluate(p); value < least {
			best, least = move, value
		}
		p.Undo()
	}
	return best
}

// fit is stochastic gradient descent with a falling learning rate. Stopping early keeps rare weights small.
func fit(samples []sample) []byte {
	const epochs, firstRate = 8, 0.003
	_, size := estimate.Features(board.Start())
	weights, random := make([]float64, size), stream.New(1, "order", 0)
	for epoch := range epochs {
		random.Shuffle(len(samples), func(i, j int) { samples[i], samples[j] = samples[j], samples[i] })
		rate, squares := firstRate*float64(epochs-epoch)/epochs, 0.0
		for _, s := range samples {
			features, _ := estimate.Features(s.board)
			residual := s.value
			for _, feature := range &features {
				residual -= weights[feature]
			}
			for _, feature := range &features {
				weights[feature] += float64(rate * residual)
			}
			squares += float64(residual * residual)
		}
		log.Printf("epoch %d: RMSE %.2f discs on %d positions", epoch+1, math.Sqrt(squares/float64(len(samples))), len(samples))
	}
	rounded := make([]byte, size)
	for i, weight := range weights {
		rounded[i] = byte(int8(min(max(math.Round(weight*estimate.Disc), math.MinInt8), math.MaxInt8)))
	}
	return rounded
}
