package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/saddleflow/saddleflow/internal/tuning"
	"github.com/saddleflow/saddleflow/record"
)

// seedKey is the swept key over which runs are pooled.
const seedKey = "seed"

// sweep is a sweep's file, and those of its runs that are wanted.
type sweep struct {
	*record.Sweep
	label   string
	keys    []*record.Column
	rows    []int // of the summary
	filters []string
	best    *tuning.Choice // nil unless only the best runs are wanted
	tuned   []string
}

func newSweep(file *record.Sweep, label string) (*sweep, error) {
	s := &sweep{Sweep: file, label: label}
	for _, key := range file.Header.Keys {
		column := file.Column(key)
		if column == nil {
			return nil, fmt.Errorf("the summary of %s lacks the swept key %s", label, key)
		}
		s.keys = append(s.keys, column)
	}
	if len(file.Summary) > 0 {
		for i := range max(len(file.Summary[0].Values), len(file.Summary[0].Text)) {
			s.rows = append(s.rows, i)
		}
	}
	if s.rows == nil {
		return nil, fmt.Errorf("the sweep %s has no runs", label)
	}
	return s, nil
}

func cell(c *record.Column, row int) string {
	switch {
	case row < len(c.Text):
		return c.Text[row]
	case row < len(c.Values):
		return exact(c.Values[row])
	}
	return ""
}

func (s *sweep) key(name string) (*record.Column, error) {
	if i := slices.Index(s.Header.Keys, name); i >= 0 {
		return s.keys[i], nil
	}
	return nil, unknown("swept key", name, s.Header.Keys)
}

func (s *sweep) status(row int) record.Status {
	if c := s.Column("status"); c != nil {
		return record.Status(cell(c, row))
	}
	return record.Done
}

// iterates reports whether all runs are of maps, which take one evaluation for each step.
func (s *sweep) iterates() bool {
	steps, evals := s.Column("steps"), s.Column("evals")
	return steps != nil && evals != nil && slices.Equal(s.finals(steps, s.rows), s.finals(evals, s.rows))
}

func (s *sweep) count(status record.Status) (n int) {
	for _, row := range s.rows {
		if s.status(row) == status {
			n++
		}
	}
	return n
}

// describe names a run by its values of some keys, which keep only as much of their
// paths as tells them apart.
func (s *sweep) describe(row int, keys []*record.Column) string {
	var parts []string
	for _, key := range keys {
		if s.best != nil && s.best.Idle(row, key.Name) {
			continue
		}
		if key.Name == "model" {
			parts = append(parts, cell(key, row))
			continue
		}
		name := key.Name[strings.LastIndex(key.Name, ".")+1:]
		if slices.ContainsFunc(s.keys, func(other *record.Column) bool { return other != key && strings.HasSuffix("."+other.Name, "."+name) }) {
			name = key.Name
		}
		parts = append(parts, name+" = "+cell(key, row))
	}
	return strings.Join(parts, ", ")
}

// split groups rows by their values of some keys, in the order of the grid.
func split(rows []int, keys ...*record.Column) [][]int {
	var groups [][]int
	index := make(map[string]int)
	for _, row := range rows {
		id := ""
		for _, key := range keys {
			id += cell(key, row) + "\x00"
		}
		if _, ok := index[id]; !ok {
			index[id], groups = len(groups), append(groups, nil)
		}
		groups[index[id]] = append(groups[index[id]], row)
	}
	return groups
}

func (s *sweep) values(key *record.Column) []string {
	var values []string
	for _, group := range split(s.rows, key) {
		values = append(values, cell(key, group[0]))
	}
	return values
}

// varied returns the keys that take several values, without the seed and another.
func (s *sweep) varied(except *record.Column) []*record.Column {
	return slices.DeleteFunc(slices.Clone(s.keys), func(key *record.Column) bool {
		return key == except || key.Name == seedKey || len(s.values(key)) < 2 && !slices.Contains(s.tuned, key.Name)
	})
}

// untuned leaves out the keys whose best values follow from the others.
func (s *sweep) untuned(keys []*record.Column) []*record.Column {
	return slices.DeleteFunc(keys, func(key *record.Column) bool { return slices.Contains(s.tuned, key.Name) })
}

// group is the runs that a figure pools.
type group struct {
	rows []int
	style
}

// groups divides a sweep by some keys, and names the parts in the legend.
func (b *builder) groups(s *sweep, keys []*record.Column, look func(int) style) []group {
	const most = 12
	all := split(s.rows, keys...)
	if len(all) > most {
		b.note("%d of %d settings are shown.", most, len(all))
	}
	var groups []group
	for i, rows := range spread(all, most) {
		groups = append(groups, group{rows, look(i)})
		if len(keys) > 0 {
			b.legend = append(b.legend, entry{literal(s.describe(rows[0], keys)), look(i)})
		}
	}
	return groups
}

func (b *builder) plotSweep(s *sweep) error {
	if s.filters != nil {
		b.note("Only runs with %s.", literal(strings.Join(s.filters, ", ")))
	}
	if s.best != nil {
		b.note("%s", literal(s.best.Rule))
		for _, warning := range s.best.Warnings {
			b.note("Warning: %s.", literal(warning))
		}
	}
	switch kind := b.settings.Kind; {
	case kind == Final:
		return b.plotFinals(s)
	case b.settings.Key != "":
		return fmt.Errorf("a key goes with the kind %s, not %s", Final, kind)
	case kind == Phase || kind == Graph || kind == Events:
		return fmt.Errorf("%w: a figure of the kind %s shows single runs; pick some from the sweep", errInapplicable, kind)
	}
	return b.plotBands(s)
}

func (s *sweep) failures() int {
	return len(s.rows) - s.count(record.Done) - s.count(record.Converged) - s.count(record.Stopped)
}

func (b *builder) noteFailures(s *sweep, consequence string) {
	if failed := s.failures(); failed > 0 {
		b.note("%d of %d runs failed or did not finish; %s.", failed, len(s.rows), consequence)
	}
}

// median returns the median of some values, which it sorts.
func median(values []float64) float64 {
	slices.Sort(values)
	return values[(len(values)-1)/2]/2 + values[len(values)/2]/2
}

// defaultKey prefers numbers to names, and then more values to fewer.
func (s *sweep) defaultKey() *record.Column {
	keys := s.untuned(s.varied(nil))
	if len(keys) == 0 {
		keys = s.keys
	}
	return slices.MaxFunc(keys, func(a, b *record.Column) int {
		return cmp.Or(cmp.Compare(len(a.Values), len(b.Values)), cmp.Compare(len(s.values(a)), len(s.values(b))))
	})
}

// measures returns the names of the summary's numeric columns, but for the keys.
func (s *sweep) measures() []string {
	var names []string
	for _, c := range s.Summary {
		if c.Text == nil && !slices.Contains(s.Header.Keys, c.Name) {
			names = append(names, c.Name)
		}
	}
	return names
}

// defaultMeasures are the error, and before it the time at the end if runs converged:
// they then share their error, and differ in how long they took.
func (s *sweep) defaultMeasures() []string {
	all := s.measures()
	var names []string
	if slices.Contains(all, "t") && s.count(record.Converged) > 0 {
		names = append(names, "t")
	}
	for _, name := range []string{"error", "residual"} {
		if slices.Contains(all, name) {
			return append(names, name)
		}
	}
	if own := slices.DeleteFunc(slices.Clone(all), func(name string) bool { return slices.Contains(bookkeeping, name) }); len(own) > 0 {
		all = own
	}
	return append(names, all[:min(len(all), 2)]...)
}

// bookkeeping is the columns of a summary that tell of the run, not of the system.
var bookkeeping = []string{"t", "j", "steps", "evals", "rows", "seconds", "events", "switches"}

func (b *builder) plotFinals(s *sweep) error {
	if len(s.keys) == 0 || len(s.measures()) == 0 {
		return fmt.Errorf("%w: the sweep has no keys or no final values", errInapplicable)
	}
	key := s.defaultKey()
	if b.settings.Key != "" {
		var err error
		if key, err = s.key(b.settings.Key); err != nil {
			return err
		}
	}
	names := s.defaultMeasures()
	if len(b.settings.Series) > 0 {
		names = splitList(strings.Join(b.settings.Series, ","))
	}
	groups := b.groups(s, s.untuned(s.varied(key)), func(i int) style {
		look := distinct(i)
		look.glyph = marker(i)
		return look
	})
	for _, name := range names {
		if !slices.Contains(s.measures(), name) {
			return unknown("final value", name, s.measures())
		}
		b.addFinal(s, key, s.Column(name), groups)
		if lost := len(s.rows) - s.failures() - len(s.finals(s.Column(name), s.rows)); lost > 0 {
			b.note("%d of %d runs ended with no finite %s; they are left out.", lost, len(s.rows), literal(name))
		}
	}
	b.noteFailures(s, "they are left out")
	if late := s.count(record.Done); late > 0 && s.count(record.Converged) > 0 && slices.Contains(names, "t") {
		b.note("%d of %d runs had not converged at their end, and would take longer than shown.", late, len(s.rows))
	}
	return nil
}

// keyAxis returns the axis of a key, and the place on it of each of the key's values.
// Names are spaced evenly, and so are numbers that one scale cannot show.
func (s *sweep) keyAxis(key *record.Column, scale Scale) (axis, map[string]float64) {
	a, places, e := axis{label: literal(key.Name), scale: scale, logAbove: 16}, make(map[string]float64), newExtent()
	named := key.Text != nil
	for _, rows := range split(s.rows, key) {
		if key.Text == nil {
			v := key.Values[rows[0]]
			e.add(v)
			a.values, places[cell(key, rows[0])], named = append(a.values, v), v, named || !finite(v)
		}
	}
	slices.Sort(a.values)
	if !named && (e.lo > 0 || scale == Linear || scale == Auto && e.hi < 50*e.positive) {
		a.fit(e, 0.06)
		return a, places
	}
	values := s.values(key)
	for i, v := range a.values {
		values[i] = exact(v)
	}
	for i, v := range values {
		a.names, places[v] = append(a.names, literal(v)), float64(i)
	}
	a.fitted, a.lo, a.hi = true, -0.5, float64(len(values))-0.5
	return a, places
}

func (b *builder) addFinal(s *sweep, key, measure *record.Column, groups []group) {
	p := &panel{void: "no value", y: axis{label: "final " + literal(measure.Name), scale: b.settings.Values, logAbove: 30}}
	if measure.Name == "t" && s.iterates() {
		p.y.label = "iterations"
	} else if measure.Name == "t" {
		p.y.label = "final " + symbol("t")
	}
	scaleFor(measure.Name, &p.y)
	p.y.zeros = isOwnError(measure.Name)
	var places map[string]float64
	p.x, places = s.keyAxis(key, b.settings.Time)
	for i, g := range groups {
		line := curve{style: g.style}
		if key.Text != nil {
			line.width = 0 // nothing lies between names
		}
		// Groups stand a little apart, so that their bars do.
		aside := (float64(i) - float64(len(groups)-1)/2) * min(0.012, 0.08/float64(len(groups)))
		for _, rows := range split(g.rows, key) {
			x, values := places[cell(key, rows[0])], s.finals(measure, rows)
			if len(rows) > 1 {
				x = p.x.value(p.x.place(x) + aside)
				b.note("Points are medians over the seeds, and bars span them all.")
			}
			if len(values) == 0 {
				line.points = append(line.points, point{x, gap.y})
				continue
			}
			line.points = append(line.points, point{x, median(values)})
			if bar := (curve{style: style{color: g.color, width: 0.7}}); len(values) > 1 {
				for _, v := range spread(values, 50) {
					bar.points = append(bar.points, point{x, v})
				}
				p.curves = append(p.curves, bar)
			}
		}
		slices.SortFunc(line.points, func(a, b point) int { return cmp.Compare(a.x, b.x) })
		p.curves = append(p.curves, line)
	}
	b.panels = append(b.panels, p)
}

// finals returns a column's finite values for those of the runs that ended well.
func (s *sweep) finals(c *record.Column, rows []int) []float64 {
	var values []float64
	for _, row := range rows {
		if row < len(c.Values) && finite(c.Values[row]) && sound(s.status(row)) {
			values = append(values, c.Values[row])
		}
	}
	return values
}
