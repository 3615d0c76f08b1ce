package board

// flipsInLine holds how many discs a move flips in an otherwise full line, by
// its place in the line and the mover's discs there.
var flipsInLine = func() (counts [Size][1 << Size]uint8) {
	for place := range counts {
		for own := range counts[place] {
			b := Board{Own: uint64(own) &^ (1 << place), Other: ^uint64(own) & row1 &^ (1 << place)}
			for flips := b.Flips(place); flips != 0; flips &= flips - 1 {
				counts[place][own]++
			}
		}
	}
	return counts
}()

// LastFlips returns how many discs a side flips by filling the only empty square.
func LastFlips(own uint64, square int) int {
	// Each product gathers a line into the top byte. Where a diagonal is short, the
	// missing squares read as the opponent's, and so close no run.
	const gatherColumn = 0x0102040810204080
	column, row, r := square&7, square>>3&7, &rays[square&(Squares-1)]
	return int(flipsInLine[column][uint8(own>>(row*Size))] +
		flipsInLine[row][own>>column&columnA*gatherColumn>>56] +
		flipsInLine[column][own&(r[1]|r[5])*columnA>>56] +
		flipsInLine[column][own&(r[3]|r[7])*columnA>>56])
}
