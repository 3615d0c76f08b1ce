package report

import (
	"fmt"
	"slices"
	"strings"
)

func (t Table) latexPath() string { return "tables/" + t.Name + ".tex" }

// latexEscaper also guards a bracket or star, which could pass for an argument of the \\ before it.
var latexEscaper = strings.NewReplacer(
	`\`, `\textbackslash{}`, `{`, `\{`, `}`, `\}`, `$`, `\$`, `&`, `\&`, `#`, `\#`, `%`, `\%`, `_`, `\_`,
	`^`, `\textasciicircum{}`, `~`, `\textasciitilde{}`, `<`, `\textless{}`, `>`, `\textgreater{}`, `|`, `\textbar{}`,
	"`", "\\textasciigrave{}", `[`, `{[}`, `*`, `{*}`, `--`, `-{}-{}`,
)

func escapeLaTeX(text string) string { return latexEscaper.Replace(oneLine(text)) }

// longCell is the most characters that a cell has on one line.
const longCell = 60

// LaTeX renders a tabular for the package booktabs, with the title and note as comments.
func (t Table) LaTeX() string {
	t = t.shown()
	header, rows := t.display()
	var out strings.Builder
	for _, remark := range []string{t.Title, t.Note} {
		if remark != "" {
			fmt.Fprintf(&out, "%% %s\n", escapeLaTeX(remark))
		}
	}
	out.WriteString(`\begin{tabular}{`)
	for i, c := range t.Columns {
		switch {
		case slices.ContainsFunc(rows, func(row []string) bool { return len(row[i]) > longCell }):
			out.WriteString(`p{0.25\linewidth}`)
		case c.Format == Text:
			out.WriteString("l")
		default:
			out.WriteString("r")
		}
	}
	out.WriteString("}\n\\toprule\n")
	for number, cells := range append([][]string{header}, rows...) {
		for i, c := range t.Columns {
			if cells[i] = escapeLaTeX(cells[i]); number > 0 && c.Format != Text && c.Format != Games {
				cells[i] = strings.ReplaceAll(cells[i], "-", "$-$")
			}
		}
		if out.WriteString(strings.Join(cells, " & ") + " \\\\\n"); number == 0 {
			out.WriteString("\\midrule\n")
		}
	}
	return out.String() + "\\bottomrule\n\\end{tabular}\n"
}
