package shogi

import (
	"errors"
	"iter"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/records"
	"github.com/evallab/evallab/internal/input/text"
)

var (
	csaFormat, kifFormat, lineFormat = records.FromText(readCSA), records.FromText(readKIF), records.Lines(Game{})

	byExtension = map[string]records.Format{
		".csa": csaFormat, ".kif": kifFormat, ".kifu": kifFormat, ".ki2": kifFormat, ".ki2u": kifFormat, ".usi": lineFormat, ".sfen": lineFormat,
	}
	// Each format has lines that no other can have.
	tellingLine = regexp.MustCompile(`(?m)^[ \t]*(?:` +
		`((?i:(?:position +)?(?:startpos|sfen ))|[1-9+A-Za-z]+(?:/[1-9+A-Za-z]+){8} [bw] )|` +
		`(V[23](?:\.\d)?[ \t]*$|PI(?:\d\d[A-Z]{2})*[ \t]*(?:,|$)|P[1-9][ +-]|P[+-]\d\d[A-Z]{2}|[+-]\d{4}[A-Za-z]{2})|` +
		`(#KI[F2]|手数-|手合割|開始日時|[先後上下]手(?:の持駒)?:|[▲△☗☖]\d|\d+[ \t]+\d[一二三四五六七八九]))`)
)

// readerOf trusts a file's content over its name, and returns nil for neither.
func readerOf(name string, data []byte) records.Format {
	if found := tellingLine.FindStringSubmatch(width.Fold.String(text.Head(data))); found != nil {
		switch {
		case found[2] != "":
			return csaFormat
		case found[3] != "":
			return kifFormat
		default:
			return nil
		}
	}
	return byExtension[filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz"))]
}

// IsRecordFile reports whether a file is CSA, KIF or KI2, by its content or name.
func (Game) IsRecordFile(name string, data []byte) bool { return readerOf(name, data) != nil }

// ReadRecords reads CSA, KIF, KI2 and position lines.
func (Game) ReadRecords(name string, data []byte) iter.Seq2[game.Record, error] {
	if format := readerOf(name, data); format != nil {
		return format.Read(name, data)
	}
	return lineFormat.Read(name, data)
}

var (
	errNoGame = errors.New("the text ends before any board or move")
	// Servers put a rating in brackets after the name.
	ratingInName = regexp.MustCompile(`\(\s*[Rr]?(\d{1,4})\s*\)$`)
)

// name notes a player, and any rating that comes with the name.
func (r *reading) name(side game.Side, name string) {
	r.players[side] = strings.TrimSpace(name)
	if found := ratingInName.FindStringSubmatch(width.Fold.String(r.players[side])); found != nil {
		r.rate(side, found[1])
	}
}

// rate passes over what is no rating, such as a rank.
func (r *reading) rate(side game.Side, written string) {
	if rating, err := strconv.ParseFloat(strings.TrimSpace(written), 64); err == nil && rating > 0 && rating < 1e6 {
		r.ratings[side] = rating
	}
}
