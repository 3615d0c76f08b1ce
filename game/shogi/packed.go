package shogi

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/board"
)

// A record is YaneuraOu's PackedSfenValue, which docs/nnue.md describes. These are where its fields start.
const (
	scoreAt    = 32
	moveAt     = 34
	plyAt      = 36
	resultAt   = 38
	packedSize = 40
)

// PackedFormat implements [game.Packer].
func (Game) PackedFormat() (size int, extension string) { return packedSize, ".psv" }

// AppendPacked implements [game.Packer].
func (Game) AppendPacked(records []byte, s game.Scored) ([]byte, error) {
	if b := boardOf(s.Position); max(b.King(game.First), b.King(game.Second)) == board.Nowhere {
		return records, errors.New("a packed position needs both kings")
	}
	layout := packLayout(boardOf(s.Position))
	records = append(records, layout[:]...)
	for _, field := range []uint16{uint16(s.Score), packMove(s.Move), uint16(min(math.MaxUint16, s.Position.Ply()+1))} {
		records = binary.LittleEndian.AppendUint16(records, field)
	}
	return append(records, byte(int8(2*s.Result)-1), 0), nil
}

// Unpack implements [game.Packer].
func (Game) Unpack(record []byte) (game.Scored, error) {
	if len(record) != packedSize {
		return game.Scored{}, fmt.Errorf("a packed position has %d bytes, not %d", packedSize, len(record))
	}
	field := func(at int) uint16 { return binary.LittleEndian.Uint16(record[at:]) }
	layout, err := unpackLayout([scoreAt]byte(record))
	if err != nil {
		return game.Scored{}, err
	}
	p, err := setUp(layout, max(0, int(field(plyAt))-1))
	if err != nil {
		return game.Scored{}, err
	}
	result := int8(record[resultAt])
	if result < -1 || result > 1 {
		return game.Scored{}, fmt.Errorf("the result is %d, and must be -1, 0 or 1", result)
	}
	// Tools that replace a position by the end of its quiescence search leave a move that is no longer legal.
	m := unpackMove(field(moveAt))
	if !p.Legal(m) {
		m = game.Pass
	}
	return game.Scored{Position: p, Move: m, Score: int16(field(scoreAt)), Result: float64(result+1) / 2}, nil
}

// The low seven bits of a packed move say where to, and the next seven where from or what is dropped.
const (
	packedDrop        = 1 << 14
	packedPromotion   = 1 << 15
	packedDeclaration = 3<<7 | 3
)

func packMove(move game.Move) uint16 {
	switch m := board.Move(move); {
	case move == game.Pass:
		return 0
	case m == board.Declaration:
		return packedDeclaration
	case m.IsDrop():
		return packedDrop | uint16(m.Dropped())<<7 | uint16(m.To())
	case m.Promotes():
		return packedPromotion | uint16(m.From())<<7 | uint16(m.To())
	default:
		return uint16(m.From())<<7 | uint16(m.To())
	}
}

func unpackMove(packed uint16) game.Move {
	switch from, to := board.Square(packed>>7&127), board.Square(packed&127); {
	case packed == packedDeclaration:
		return declaration
	case packed&(packedDrop|packedPromotion) == packedDrop && board.Kind(from) < board.King:
		return game.Move(board.Drop(board.Kind(from), to))
	case packed&packedDrop == 0 && from < board.Squares:
		return game.Move(board.Step(from, to, packed&packedPromotion != 0))
	default:
		return game.Pass
	}
}

// bitStream runs through the 256 bits of a layout, from the lowest bit of each byte.
type bitStream struct {
	bytes [scoreAt]byte
	at    int
}

const layoutBits = 8 * scoreAt

func (s *bitStream) write(value, bits int) {
	for i := range bits {
		s.bytes[s.at/8] |= byte(value>>i&1) << (s.at % 8)
		s.at++
	}
}

// read gives zeros past the end.
func (s *bitStream) read(bits int) (value int) {
	for i := range bits {
		if s.at < layoutBits {
			value |= int(s.bytes[s.at/8]>>(s.at%8)&1) << i
		}
		s.at++
	}
	return value
}

// kindCodes is a prefix code, with the first bit lowest. On the board a 1 comes before it, and a 0 is an empty square.
var kindCodes = [board.King]struct{ value, bits int }{
	board.Pawn: {0b0, 1}, board.Lance: {0b001, 3}, board.Knight: {0b101, 3}, board.Silver: {0b011, 3},
	board.Gold: {0b0111, 4}, board.Bishop: {0b01111, 5}, board.Rook: {0b11111, 5},
}

func (s *bitStream) writePiece(p board.Piece) {
	plain := p.Kind().Plain()
	s.write(kindCodes[plain].value, kindCodes[plain].bits)
	if plain.Promotes() {
		s.write(int(p.Kind()/board.PromotedPawn), 1)
	}
	s.write(int(p.Side()), 1)
}

func (s *bitStream) readPiece() board.Piece {
	for value, bits := s.read(1), 1; ; value, bits = value|s.read(1)<<bits, bits+1 {
		for kind := board.Pawn; kind < board.King; kind++ {
			if code := kindCodes[kind]; code.bits != bits || code.value != value {
				continue
			} else if kind.Promotes() && s.read(1) == 1 {
				return kind.Promoted().Of(game.Side(s.read(1)))
			}
			return kind.Of(game.Side(s.read(1)))
		}
	}
}

var packedHandOrder = []board.Kind{board.Pawn, board.Lance, board.Knight, board.Silver, board.Gold, board.Bishop, board.Rook}

// packLayout fills all the bits, since the pieces that are out of play follow the hands, as promoted ones.
// A gold has no such form, and passes for the second player's promoted silver.
func packLayout(b *board.Board) [scoreAt]byte {
	var s bitStream
	s.write(int(b.Mover), 1)
	s.write(int(b.King(game.First)), 7)
	s.write(int(b.King(game.Second)), 7)
	for _, p := range b.Cells {
		if p == 0 {
			s.write(0, 1)
		} else if p.Kind() != board.King {
			s.write(1, 1)
			s.writePiece(p)
		}
	}
	for side, hand := range b.Hands {
		for _, kind := range packedHandOrder {
			for range hand[kind] {
				s.writePiece(kind.Of(game.Side(side)))
			}
		}
	}
	used := b.Used()
	for _, kind := range packedHandOrder {
		unused := board.PromotedSilver.Of(game.Second)
		if kind.Promotes() {
			unused = kind.Promoted().Of(game.First)
		}
		for range board.InASet[kind] - used[kind] {
			s.writePiece(unused)
		}
	}
	return s.bytes
}

func unpackLayout(packed [scoreAt]byte) (l board.Layout, err error) {
	s := bitStream{bytes: packed}
	l.Mover = game.Side(s.read(1))
	for side := range game.Side(2) {
		square := s.read(7)
		if square >= board.Squares || l.Cells[square] != 0 {
			return l, fmt.Errorf("a king is on square number %d, which is taken or off the board", square)
		}
		l.Cells[square] = board.King.Of(side)
	}
	for square, p := range l.Cells {
		if p == 0 && s.read(1) == 1 {
			l.Cells[square] = s.readPiece()
		}
	}
	for s.at < layoutBits {
		if p := s.readPiece(); p.Kind() < board.King {
			l.Hands[p.Side()][p.Kind()]++
		}
	}
	if s.at != layoutBits {
		return l, errors.New("the pieces do not fill the 256 bits of a packed position")
	}
	return l, nil
}
