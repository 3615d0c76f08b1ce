package board

// Quiets is moves of one kind of piece that neither capture nor promote, and differ only in where they go.
type Quiets struct {
	To Set
	// A move is Base + Stride*its square.
	Base, Stride Move
	Kind         Kind
}

// AppendQuiets appends the legal moves that AppendGains leaves out, but for those in which a pawn,
// bishop or rook, or a lance on the second rank, declines to promote. The promoted piece could do all that they can.
func (b *Board) AppendQuiets(all []Quiets) []Quiets {
	mover, occupied, pinned := b.Mover&1, b.Occupied(), b.pinned()
	allowed, camp := b.targets().Without(occupied), farRanks[mover][2]
	var f moveSets
	b.addPawnSteps(&f, allowed.Without(camp), pinned, false)
	b.addKingSteps(&f, everywhere.Without(occupied))
	b.addDrops(&f, allowed)
	for _, set := range f.all[:f.n] {
		all = append(all, Quiets{set.to, set.base, set.stride, b.Arriving(set.move(int(set.to.First())))})
	}
	for pieces := b.sides[mover].Without(b.kinds[King].Or(b.kinds[Pawn])); pieces.Any() && allowed.Any(); pieces = pieces.Rest() {
		from := pieces.First()
		p := b.Cells[from]
		to := Attacks(p, from, occupied).And(allowed)
		if pinned.Has(from) {
			to = to.And(ray[b.kings[mover]][from])
		}
		switch p.Kind() {
		case Lance, Knight:
			to = to.Without(farRanks[mover][1])
		case Bishop, Rook:
			if to = to.Without(camp); camp.Has(from) {
				continue
			}
		default:
		}
		all = append(all, Quiets{to, Step(from, 0, false), 1, p.Kind()})
	}
	return all
}

// CheckingSquares returns those from which a kind of the mover's would attack the other king.
func (b *Board) CheckingSquares(k Kind) Set {
	if king := b.King(b.Mover.Other()); king != Nowhere && k != King {
		return Attacks(k.Of(b.Mover.Other()), king, b.Occupied())
	}
	return Set{}
}

// Words returns the squares below 64, and then the others, as bits.
func (s Set) Words() [2]uint64 { return [2]uint64{s.low, s.high} }
