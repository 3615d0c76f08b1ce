package config

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// read loads sections of "shape" with the keys size, colour and corners, and
// returns a line for each variant and each warning, or else the error.
func read(content string, assignments ...string) []string {
	d, err := Parse("x.toml", []byte(content))
	for i := 0; i < len(assignments) && err == nil; i++ {
		err = d.Set("--set", assignments[i])
	}
	if err != nil {
		return []string{err.Error()}
	}
	var lines []string
	d.Root([]string{"shape"})
	d.Sections("shape", []string{"size", "colour", "corners"}, func(v Variant, t *Table) {
		size, colour := Get(t, "size", Between(0, 10), 1), Get(t, "colour", OneOf("red", "green"), "red")
		lines = append(lines, fmt.Sprintf("%s %v %s %v", v, size, colour, Get(t, "corners", List(Int(0, 9)), nil)))
		if size == 0 {
			t.Ignore("on a point", "colour")
		}
	})
	if d.Err() != nil {
		return []string{d.Err().Error()}
	}
	return append(lines, d.Warnings()...)
}

func expect(t *testing.T, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("\n got %q\nwant %q", got, want)
	}
}

const family = `
[shape.z]
sweep.size = [1, 2.5]
sweep.corners = [[], [3, 4]]

[shape.a]
like = "later"
size = 7

[shape.later]
like = "z"
colour = "green"
corners = [5]
`

func TestLikeAndSweep(t *testing.T) {
	expect(t, read(family),
		"z(size=1, corners=none) 1 red []", "z(size=1, corners=3+4) 1 red [3 4]",
		"z(size=2.5, corners=none) 2.5 red []", "z(size=2.5, corners=3+4) 2.5 red [3 4]",
		"a 7 green [5]", "later(size=1) 1 green [5]", "later(size=2.5) 2.5 green [5]")
}

func TestSetReplacesValuesAndSweeps(t *testing.T) {
	expect(t, read(family, "shape.z.size=3", "shape.z.corners = [1]", "shape.a.colour=red", `shape.later.sweep.size=[4]`),
		"z 3 red [1]", "a 7 red [5]", "later(size=4) 4 green [5]")
	for assignment, want := range map[string]string{
		"shape.z.size":       "--set: write key=value, such as model.win_rate.episodes=200",
		"shape.latr.size=1":  `--set: shape.latr: the config has no such section; did you mean "later"?`,
		"shape.a.sise=1":     `--set: shape.a.sise: unknown key; did you mean "size"?`,
		"shape.a.size=big":   `--set: shape.a.size: must be a number, not the string "big"`,
		"shape.a.size=":      `--set: shape.a.size: must be a number, not the string ""`,
		"shape.a.size.x=1":   "--set: shape.a.size: must be a number, not a table",
		"shape.a.corners=[1": "--set: expected a comma (',') or array terminator (']'), but got end of file",
	} {
		expect(t, read(family, assignment), want)
	}
}

func TestMistakesNameTheirLine(t *testing.T) {
	for content, want := range map[string]string{
		"size = 11":                          "x.toml:3: shape.a.size: must be from 0 to 10, not 11",
		"\nsize = nan":                       "x.toml:4: shape.a.size: must be a finite number, not NaN",
		"size = 2020-01-01":                  "x.toml:3: shape.a.size: must be a number, not a date or time",
		"color = 'red'":                      `x.toml:3: shape.a.color: unknown key; did you mean "colour"?`,
		"Size = 1":                           `x.toml:3: shape.a.Size: unknown key; did you mean "size"?`,
		"weight = 1":                         `x.toml:3: shape.a.weight: unknown key; the nearest is "size", and the keys here are size, colour, corners, like, sweep, zip`,
		"colour = 'gren'":                    `x.toml:3: shape.a.colour: unknown value "gren"; did you mean "green"?`,
		"colour = 'mauve'":                   `x.toml:3: shape.a.colour: unknown value "mauve"; choose from red, green`,
		"corners = [\n1,\n2.0]":              "x.toml:3: shape.a.corners: item 2: must be a whole number, not the decimal 2",
		"corners = 1":                        "x.toml:3: shape.a.corners: must be a list in square brackets, not 1",
		"size = 1\nsize = 2":                 "x.toml:4: Key 'shape.a.size' has already been defined.",
		"like = 'a'":                         "x.toml:3: shape.a.like: goes in a circle: a, a",
		"like = 'b'":                         `x.toml:3: shape.a.like: unknown value "b"; did you mean "a"?`,
		"sweep = 1":                          "x.toml:3: shape.a.sweep: must be a table, not 1",
		"sweep.siz = [1]":                    `x.toml:3: shape.a.sweep.siz: unknown key; did you mean "size"?`,
		"sweep.size = 1":                     "x.toml:3: shape.a.sweep.size: must be a list of the values to try, not 1",
		"sweep.size = []":                    "x.toml:3: shape.a.sweep.size: must list at least one value",
		"sweep.size = [1, 1.0]":              "x.toml:3: shape.a.sweep.size: lists 1 twice",
		"\nsweep = { size = [1, -1] }":       "x.toml:4: shape.a.sweep.size: must be from 0 to 10, not -1",
		"[shape.A]":                          "x.toml:3: shape.A: a and A would share the file name A",
		"[shapes.b]":                         `x.toml:3: shapes: unknown key; did you mean "shape"?`,
		"[[shape.b]]":                        "x.toml:3: shape.b: settings belong in a named section, such as [shape.my_name]",
		"[shape.'../b']":                     `x.toml:3: shape."../b": the name "../b" must be 1 to 64 ASCII letters, digits, _ or -, and start with a letter or digit`,
		"like = 'b'\n[shape.b]\nsize = true": "x.toml:5: shape.b.size: must be a number, not true",
	} {
		expect(t, read("# a comment\n[shape.a]\n"+content+"\n"), want)
	}
}

func TestAHugeSweepIsRefused(t *testing.T) {
	values := strings.ReplaceAll(fmt.Sprint([]int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10}), " ", ",")
	expect(t, read(fmt.Sprintf("[shape.a.sweep]\nsize=%s\ncolour=%[1]s\ncorners=%[1]s", values)),
		"x.toml:1: shape.a: the sweep has more than 1000 combinations")
}

func TestOnlyAKeyThatNobodyObeysDrawsAWarning(t *testing.T) {
	const point = "[shape.a]\nsize = 0\ncolour = 'green'\n"
	expect(t, read(point), "a 0 green []", "x.toml:3: shape.a.colour: has no effect on a point")
	expect(t, read(point+"[shape.b]\nlike = 'a'\nsize = 1"), "a 0 green []", "b 1 green []")
	expect(t, read(point+"sweep.size = [2]"), "a(size=2) 2 green []", "x.toml:2: shape.a.size: has no effect because the key is swept")
	expect(t, read(point, "shape.a.sweep.size=[2]"), "a(size=2) 2 green []")
}

func TestSelectors(t *testing.T) {
	v := Variant{"p", []choice{{"epsilon", "1"}, {"model", "m(a=1, b=2)"}}}
	for selector, want := range map[string]bool{
		"p": true, v.String(): true, "p(epsilon=1.0)": true, "p ( model = m(a=1, b=2) )": true,
		"q": false, "p(epsilon=0.1)": false, "p(a=1)": false, "p(epsilon=1": false, "p()": false,
	} {
		if v.Matches(selector) != want {
			t.Errorf("%q: want %v", selector, want)
		}
	}
	if got, want := v.FileName(), "p-epsilon-1-model-m_a_1_b_2_"; got != want {
		t.Errorf("the file name is %s, want %s", got, want)
	}
}

func FuzzSections(f *testing.F) {
	f.Add(family, "shape.a.size=2")
	f.Fuzz(func(t *testing.T, content, assignment string) {
		if got, again := read(content, assignment), read(content, assignment); !slices.Equal(got, again) {
			t.Errorf("one config reads as %q and as %q", got, again)
		}
	})
}

func TestZipGivesEachCombinationItsOwnValue(t *testing.T) {
	const zipped = "[shape.a]\nsweep.size = [1, 2]\nzip.colour = ['red', 'green']\n"
	expect(t, read(zipped+"[shape.b]\nlike = 'a'\ncorners = [3]"), "a(size=1) 1 red []", "a(size=2) 2 green []", "b(size=1) 1 red [3]", "b(size=2) 2 green [3]")
	expect(t, read(zipped, "shape.a.colour=green"), "a(size=1) 1 green []", "a(size=2) 2 green []")
	expect(t, read(zipped, "shape.a.zip.corners=[[3], [4]]"), "a(size=1) 1 red [3]", "a(size=2) 2 green [4]")
	expect(t, read(zipped, "shape.a.size=3", "shape.a.sweep.colour=['green']"), "a(colour=green) 3 green []")
	for more, want := range map[string]string{
		"zip.corners = [[3]]":                        "x.toml:4: shape.a.zip.corners: must list a value for each combination of the sweep: 2, not 1",
		"zip.corners = []":                           "x.toml:4: shape.a.zip.corners: must list a value for each combination of the sweep: 2, not 0",
		"zip.corners = 3":                            "x.toml:4: shape.a.zip.corners: must be a list with a value for each combination of the sweep, not 3",
		"zip.size = [3, 4]":                          "x.toml:4: shape.a.zip.size: the section sets or sweeps this key too",
		"zip.corner = [1, 2]":                        `x.toml:4: shape.a.zip.corner: unknown key; did you mean "corners"?`,
		"[shape.b]\nlike = 'a'\nsweep.size = [2, 1]": "x.toml:4: shape.b: changes the sweep that its inherited zip.colour follows; set colour or zip.colour here",
	} {
		expect(t, read(zipped+more), want)
	}
}
