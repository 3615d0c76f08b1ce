package engine

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/program"
	"github.com/evallab/evallab/internal/search"
)

// USIServer is an engine that a controller commands over USI. It searches in the
// background, so that it can be stopped.
type USIServer struct {
	Game game.USIGame
	// Model plays until the option EvalFile names another, which LoadModel then reads.
	Model     *eval.Model
	LoadModel func(path string) (*eval.Model, error)
	Limits    search.Limits

	usiSettings
	// model is that of the file loaded.
	model  *eval.Model
	loaded string

	searchers func() search.Deepener
	searcher  search.Deepener
	// stale is set if the searcher must be renewed before it is used, and searched once it has been.
	stale, searched bool
	// position is nil after one that could not be read.
	position game.Position
	running  *backgroundSearch

	writing sync.Mutex
	out     io.Writer
	failure error
}

// Serve answers commands until quit or the end of the input.
func (s *USIServer) Serve(ctx context.Context, in io.Reader, out io.Writer) error {
	s.out, s.position, s.resignValue = out, s.Game.Start(), maxResignValue
	s.use(s.Model)
	var unloadable error
	unreadable := eachLine(in, func(line string, whole bool) bool {
		line = strings.TrimPrefix(line, "\ufeff")
		words := strings.Fields(line)
		if len(words) > 0 && (words[0] == "isready" || words[0] == "go") {
			// To play on with another model than the one asked for would spoil a match unseen.
			if unloadable = s.loadEvalFile(); unloadable != nil {
				s.sendError(unloadable)
				return false
			}
			if s.stale {
				s.awaitSearch()
				s.renewSearcher()
			}
		}
		switch {
		case !whole:
			s.awaitSearch()
			s.position = nil
			s.sendError(errors.New("the line is too long"))
		case len(words) == 0:
		case words[0] == "quit":
			s.awaitSearchBriefly()
			return false
		case words[0] == "setoption":
			s.awaitSearch()
			if err := s.setOption(line); err != nil {
				s.sendError(err)
			}
		default:
			s.handle(ctx, words[0], words[1:])
		}
		return s.write() == nil
	})
	s.awaitSearch()
	return errors.Join(unreadable, unloadable, s.write())
}

// write writes lines, and returns the first error that any writing has met.
func (s *USIServer) write(lines ...string) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	if s.failure == nil && len(lines) > 0 {
		_, s.failure = io.WriteString(s.out, strings.Join(lines, "\n")+"\n")
	}
	return s.failure
}

// send leaves an error to Serve, which asks after each command.
func (s *USIServer) send(lines ...string) { _ = s.write(lines...) }

// sendError uses the one way that USI has to say what is wrong.
func (s *USIServer) sendError(err error) {
	s.send("info string error: " + strings.ReplaceAll(err.Error(), "\n", "; "))
}

func (s *USIServer) handle(ctx context.Context, command string, arguments []string) {
	switch command {
	case "usi":
		s.send("id name evallab "+program.Version(), "id author evallab")
		s.listOptions()
		s.send("usiok")
	case "isready":
		s.send("readyok")
	case "usinewgame":
		s.awaitSearch()
		s.stale = s.stale || s.searched
	case "position":
		s.awaitSearch()
		var err error
		if s.position, err = s.readPosition(arguments); err != nil {
			s.sendError(err)
		}
	case "go":
		s.awaitSearch()
		s.searched = true
		s.startSearch(ctx, arguments)
	case "stop":
		s.stopSearch()
	case "gameover":
		s.stopSearch()
		s.stale = s.stale || s.searched
	case "ponderhit":
		s.running.ponderHit()
	default:
		s.sendError(fmt.Errorf("unknown command %s", text.Quote(command)))
	}
}

func (s *USIServer) readPosition(words []string) (game.Position, error) {
	var moves []string
	if i := slices.Index(words, "moves"); i >= 0 {
		words, moves = words[:i], words[i+1:]
	}
	record, err := s.Game.ParseLine(strings.Join(words, " "))
	if err != nil {
		return nil, err
	}
	p := record.End()
	for i, word := range moves {
		if word == "resign" && i == len(moves)-1 {
			break
		}
		m, err := p.ParseMove(word)
		if err != nil {
			return nil, fmt.Errorf("move %d: %w", i+1, err)
		}
		p.Play(m)
		if _, over := p.Outcome(); over {
			p = s.Game.Afresh(p)
		}
	}
	return p, nil
}
