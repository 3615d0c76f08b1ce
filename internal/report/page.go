package report

import (
	"bytes"
	_ "embed" // for the page's template
	"fmt"
	"html/template"
	"regexp"
	"strings"
	"unicode"
)

// Page is the report of one run. All its strings are plain text.
type Page struct {
	Title, Description string
	// Command reproduces the run, and Summary says what it did.
	Command, Summary string
	// Tables are shown, and Appendix only linked.
	Tables, Appendix []Table
	Figures          []Figure
}

// Markdown renders the page, with links to its tables' and figures' files.
func (p Page) Markdown() []byte {
	var out bytes.Buffer
	paragraph := func(text string) {
		if text != "" {
			out.WriteString(escapeParagraph(text) + "\n\n")
		}
	}
	fmt.Fprintf(&out, "# %s\n\n", escapeMarkdown(p.Title))
	paragraph(p.Description)
	fmt.Fprintf(&out, "Written by:\n\n    %s\n\n", strings.ReplaceAll(p.Command, "\n", "\n    "))
	paragraph(p.Summary)
	for _, t := range p.Tables {
		fmt.Fprintf(&out, "## %s\n\n%s\n", t.Heading(), t.Markdown())
		paragraph(t.Note)
		fmt.Fprintf(&out, "[CSV](%s)\n\n", t.Path())
	}
	for _, f := range p.Figures {
		fmt.Fprintf(&out, "## %s\n\n![%[1]s](%s)\n\n", escapeMarkdown(f.Title), f.Path(PNG))
		paragraph(f.Caption)
	}
	if len(p.Appendix) > 0 {
		out.WriteString("## More tables\n\n")
	}
	for _, t := range p.Appendix {
		fmt.Fprintf(&out, "- [%s](%s)\n", t.Heading(), t.Path())
	}
	return append(bytes.TrimSpace(out.Bytes()), '\n')
}

var (
	signature = regexp.MustCompile(`(?m)^Written by:\r?\n\r?\n    evallab run `)
	fileLink  = regexp.MustCompile(`\]\((tables/[^/()]+\.csv|plots/[^/()]+\.png)\)`)
)

// FilesOf returns the tables and figures that came with a page, if it is one of ours in Markdown.
func FilesOf(markdown []byte) (paths []string, ours bool) {
	if !signature.Match(markdown) {
		return nil, false
	}
	for _, link := range fileLink.FindAllSubmatch(markdown, -1) {
		paths = append(paths, string(link[1]))
		if figure, isFigure := strings.CutSuffix(string(link[1]), "."+string(PNG)); isFigure {
			paths = append(paths, figure+"."+string(SVG))
		}
	}
	return paths, true
}

// oneLine drops line breaks and control characters.
func oneLine(text string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsControl(c) {
			return -1
		}
		return c
	}, strings.Join(strings.Fields(text), " "))
}

// escapeMarkdown keeps text on one line and free of markup. An underscore inside
// a word is no markup, and names are full of them.
func escapeMarkdown(text string) string {
	runes := []rune(oneLine(text))
	inWord := func(i int) bool {
		return i >= 0 && i < len(runes) && (unicode.IsLetter(runes[i]) || unicode.IsDigit(runes[i]))
	}
	var out strings.Builder
	for i, c := range runes {
		if strings.ContainsRune("\\`*[]<>|&#~$", c) || c == '_' && (!inWord(i-1) || !inWord(i+1)) {
			out.WriteByte('\\')
		}
		out.WriteRune(c)
	}
	return out.String()
}

var listMarker = regexp.MustCompile(`^([0-9]*)([-+.)])`)

func escapeParagraph(text string) string {
	return listMarker.ReplaceAllString(escapeMarkdown(text), `$1\$2`)
}

//go:embed page.html
var pageSource string

var pageTemplate = template.Must(template.New("page").Funcs(template.FuncMap{
	"header": func(t Table) []string { header, _ := t.display(); return header },
	"rows":   func(t Table) [][]string { _, rows := t.display(); return rows },
}).Parse(pageSource))

// HTML renders the page, with links to its tables' and figures' files.
func (p Page) HTML() ([]byte, error) {
	var out bytes.Buffer
	err := pageTemplate.Execute(&out, p)
	return out.Bytes(), err
}
