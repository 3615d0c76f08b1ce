package text

import (
	"bytes"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
)

var errNotText = errors.New("the file is not text in UTF-8, UTF-16, Shift_JIS or Windows-1252")

// Decode returns a file's text with "\n" line ends. It reads UTF-8, and UTF-16 with or
// without a byte-order mark. Lines that are neither are Shift_JIS if they look Japanese,
// and else Windows-1252. Going by lines lets files of several kinds be joined.
func Decode(data []byte) (content string, err error) {
	switch wide := utf16Of(data); {
	case wide != nil:
		data, err = wide.NewDecoder().Bytes(data)
	case !utf8.Valid(data):
		data, err = decodeLegacy(data)
	}
	if err != nil || bytes.IndexByte(data, 0) >= 0 {
		return "", errNotText
	}
	return strings.TrimSuffix(tidy(string(data)), "\x1a"), nil // with which old DOS editors end a file
}

// Head returns enough of a file's text to tell its format by, or "" if it is not text.
func Head(data []byte) string {
	const enough = 1 << 16
	head, _ := Decode(data[:min(len(data), enough)])
	return head
}

// tidy also drops the byte-order marks inside files that were joined end to end.
func tidy(content string) string {
	for _, change := range [][2]string{{"\r\n", "\n"}, {"\r", "\n"}, {"\ufeff", ""}} {
		content = strings.ReplaceAll(content, change[0], change[1])
	}
	return content
}

// utf16Of goes by a byte-order mark, or else by the half in which ASCII has its zeros.
func utf16Of(data []byte) encoding.Encoding {
	const enough = 1024
	var zeros [2]int
	for i, b := range data[:min(len(data), enough)] {
		if b == 0 {
			zeros[i%2]++
		}
	}
	// A stray zero in other text, or a binary file's many, must not pass for UTF-16.
	mostlyIn := func(half int) bool {
		return zeros[half] > 2*zeros[1-half] && 20*zeros[half] >= min(len(data), enough)
	}
	switch {
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}) || mostlyIn(0) && !bytes.HasPrefix(data, []byte{0xff, 0xfe}):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}) || mostlyIn(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	default:
		return nil
	}
}

func decodeLegacy(data []byte) (decoded []byte, err error) {
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	lead := 0
	for line := range bytes.Lines(data) {
		if !utf8.Valid(line) && !isMostlyUTF8(line) {
			lead += japaneseLead(line)
		}
	}
	shiftJIS, western := japanese.ShiftJIS.NewDecoder(), charmap.Windows1252.NewDecoder()
	for line := range bytes.Lines(data) {
		switch {
		case utf8.Valid(line):
		case lead > 0:
			line, err = shiftJIS.Bytes(line)
		case isMostlyUTF8(line):
			line = bytes.ToValidUTF8(line, []byte("\ufffd"))
		default:
			line, err = western.Bytes(line)
		}
		if err != nil {
			return nil, err
		}
		decoded = append(decoded, line...)
	}
	return decoded, nil
}

// isMostlyUTF8 is true of a line with a stray byte, or with a name cut short inside a character.
func isMostlyUTF8(line []byte) bool {
	whole, stray := 0, 0
	for len(line) > 0 {
		c, size := utf8.DecodeRune(line)
		if line = line[size:]; size > 1 {
			whole++
		} else if c == utf8.RuneError {
			stray++
		}
	}
	return whole >= 2*stray
}

// japaneseLead counts a line's signs of Shift_JIS, less those of Windows-1252. The choice
// matters even for names, since the second byte of a kanji can be a backslash or a bracket.
// Kana and common kanji start with bytes that Western text has only for punctuation
// and a few letters, and there they stand alone among ASCII letters.
func japaneseLead(line []byte) (lead int) {
	within := func(i int, lowest, highest byte) bool {
		return i >= 0 && i < len(line) && line[i] >= lowest && line[i] <= highest
	}
	isLetter := func(i int) bool { return within(i, 'a', 'z') || within(i, 'A', 'Z') }
	for i, lastPairEnd := 0, -1; i < len(line); i++ {
		switch isPair := within(i+1, 0x40, 0x7e) || within(i+1, 0x80, 0xfc); {
		case line[i] < utf8.RuneSelf:
		case isPair && (within(i, 0x81, 0x9f) || within(i, 0xe0, 0xfc)):
			if i != lastPairEnd && !within(i+2, 0x80, 0xff) && (isLetter(i-1) || isLetter(i+1) && isLetter(i+2)) {
				lead--
			} else if within(i, 0x81, 0x9f) {
				lead++
			}
			i, lastPairEnd = i+1, i+2
		case !within(i, 0xa1, 0xdf) || isLetter(i+1): // half-width kana do not run into letters
			lead--
		}
	}
	return lead
}
