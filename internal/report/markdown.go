package report

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// markdown renders the page, with links to its tables' and figures' files.
func (p Page) markdown() []byte {
	var out bytes.Buffer
	paragraph := func(text string) {
		if text != "" {
			out.WriteString(listMarker.ReplaceAllString(EscapeMarkdown(text), `$1\$2`) + "\n\n")
		}
	}
	fmt.Fprintf(&out, "# %s\n\n", EscapeMarkdown(p.Title))
	if p.Question != "" {
		fmt.Fprintf(&out, "## %s\n\n", EscapeMarkdown(p.Question))
	}
	if p.Finding != "" {
		fmt.Fprintf(&out, "**%s**\n\n", EscapeMarkdown(p.Finding))
	}
	figure := func(f Figure) {
		fmt.Fprintf(&out, "![%s](%s)\n\n", EscapeMarkdown(f.Title), f.path(pngImage))
		paragraph(f.Caption)
	}
	lead, others := splitLead(p.Figures)
	for _, f := range lead {
		figure(f)
	}
	paragraph(p.Description)
	out.WriteString(WrittenBy(p.Command))
	paragraph(p.Summary)
	for _, t := range p.Tables {
		fmt.Fprintf(&out, "## %s\n\n", t.Heading())
		if t.folded() != "" {
			fmt.Fprintf(&out, "<details><summary>%s</summary>\n\n", t.folded())
		}
		out.WriteString(t.Markdown() + "\n")
		paragraph(t.Note)
		if t.folded() != "" {
			out.WriteString("</details>\n\n")
		}
		fmt.Fprintf(&out, "[CSV](%s), [LaTeX](%s)\n\n", t.Path(), t.latexPath())
	}
	for _, f := range others {
		fmt.Fprintf(&out, "## %s\n\n", EscapeMarkdown(f.Title))
		figure(f)
	}
	if len(p.Appendix) > 0 {
		out.WriteString("## More tables\n\n")
	}
	for _, t := range p.Appendix {
		fmt.Fprintf(&out, "- [%s](%s), [LaTeX](%s)\n", t.Heading(), t.Path(), t.latexPath())
	}
	return append(bytes.TrimSpace(out.Bytes()), '\n')
}

// WrittenBy returns the paragraphs of Markdown that name a file's command.
func WrittenBy(command string) string {
	return "Written by:\n\n    " + strings.NewReplacer("\n", "\n    ", "\r", "\r    ").Replace(command) + "\n\n"
}

// Outline is what a page in Markdown, of any release, says of itself.
type Outline struct {
	Command, Summary string
	// Files lists the tables and figures that came with it.
	Files []string
}

var (
	signature = regexp.MustCompile(`(?m)^Written by:\r?\n\r?\n    ([\w-]+ run [^\r\n]*)\s*([^\r\n]*)`)
	fileLink  = regexp.MustCompile(`[^\\]\]\((tables/[^/()]+\.(?:csv|tex)|plots/[^/()]+\.png)\)`)
	escaped   = regexp.MustCompile(`\\(.)`)
)

// ReadOutline also reports whether the page is one of ours.
func ReadOutline(markdown string) (o Outline, ours bool) {
	found := signature.FindStringSubmatch(markdown)
	if found == nil {
		return o, false
	}
	o.Command, o.Summary = found[1], escaped.ReplaceAllString(found[2], "$1")
	for _, link := range fileLink.FindAllStringSubmatch(markdown, -1) {
		o.Files = append(o.Files, link[1])
		if figure, isFigure := strings.CutSuffix(link[1], "."+string(pngImage)); isFigure {
			o.Files = append(o.Files, figure+"."+string(svgImage))
		}
	}
	return o, true
}

// Markdown renders the table with its columns lined up, to suit a terminal too.
func (t Table) Markdown() string {
	header, rows := t.shown().display()
	lines := append([][]string{header, make([]string, len(header))}, rows...)
	for i := range header {
		width := 3
		for _, line := range lines {
			line[i] = EscapeMarkdown(line[i])
			width = max(width, utf8.RuneCountInString(line[i]))
		}
		lines[1][i] = strings.Repeat("-", width)
		for _, line := range lines {
			line[i] += strings.Repeat(" ", width-utf8.RuneCountInString(line[i]))
		}
	}
	var out strings.Builder
	for _, line := range lines {
		out.WriteString("| " + strings.Join(line, " | ") + " |\n")
	}
	return out.String()
}

// Heading returns the title as one line of Markdown.
func (t Table) Heading() string { return EscapeMarkdown(t.Title) }

// oneLine drops line breaks and control characters.
func oneLine(text string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsControl(c) {
			return -1
		}
		return c
	}, strings.Join(strings.Fields(text), " "))
}

// EscapeMarkdown keeps text on one line and free of markup. An underscore inside
// a word is no markup, and names are full of them.
func EscapeMarkdown(text string) string {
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
