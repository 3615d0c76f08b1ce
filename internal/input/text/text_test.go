package text

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
)

func TestDecodeUndoesEncodingsAndLineEnds(t *testing.T) {
	const clean = "name = \"Zoë\"\n\nseed = 1\n"
	for _, e := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.ISO8859_1,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
			file, _ := e.NewEncoder().String(strings.ReplaceAll(clean, "\n", lineEnd))
			if got, err := Decode([]byte(file)); got != clean || err != nil {
				t.Errorf("%v with %q gives %q, %v", e, lineEnd, got, err)
			}
		}
	}
	if _, err := Decode([]byte("\x1f\x8b\x08\x00\x00")); err == nil {
		t.Error("a binary file passes for text")
	}
}

func TestShiftJISAndWindows1252AreToldApart(t *testing.T) {
	for legacy, texts := range map[encoding.Encoding][]string{
		japanese.ShiftJIS:   {"PB[林]", "# 学習率\nseed = 1", "N+GPS将棋", "name = \"ソ\"", "先手：ﾎﾞﾅﾝｻﾞ", "Aさん対Bさん", "髙橋", "表"},
		charmap.Windows1252: {"PB[René]", "[été]", "don’t", "“quoted”", "Šimon Émile", "Väänänen", "5 € – 6 €", "Zoë Œuvre …", "José\nMüller"},
	} {
		for _, want := range texts {
			file, _ := legacy.NewEncoder().String(want)
			if got, err := Decode([]byte("é in UTF-8\n" + file)); got != "é in UTF-8\n"+want || err != nil {
				t.Errorf("%q in %v gives %q, %v", want, legacy, got, err)
			}
		}
	}
}

func TestAStrayByteCostsALineOfUTF8OnlyThatByte(t *testing.T) {
	for file, want := range map[string]string{
		"先手：ソフ\xe8\xa1\n後手：能":  "先手：ソフ\ufffd\n後手：能",
		"持駒：金 Zo\xeb\nRen\xe9": "持駒：金 Zo\ufffd\nRené",
	} {
		if got, err := Decode([]byte(file)); got != want || err != nil {
			t.Errorf("%q gives %q, %v", file, got, err)
		}
	}
}

func TestLinesKeepTheirNumbers(t *testing.T) {
	if got := fmt.Sprint(maps.Collect(Lines("# title\n a b \n\n\t\nc # note"))); got != "map[2:a b 5:c]" {
		t.Errorf("got %s", got)
	}
}
