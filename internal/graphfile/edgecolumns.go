package graphfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// findColumns gives every column its role: first those that the user named, then
// by the header, then by position.
func (t *edgeTable) findColumns() error {
	opts := t.p.opts
	chosen := map[int]string{}
	for _, choice := range []struct {
		column            *int
		role, flag, given string
	}{
		{&t.source, roleSource, "--source", opts.Source}, {&t.target, roleTarget, "--target", opts.Target},
		{&t.weight, roleWeight, "--weight", opts.Weight}, {&t.edgeType, roleType, "--type-column", opts.TypeColumn},
	} {
		i, err := t.assign(choice.role, choice.flag, choice.given)
		if err != nil {
			return err
		}
		if other, taken := chosen[i]; taken && i >= 0 {
			return fmt.Errorf("%s and %s name the same column", other, choice.flag)
		}
		*choice.column, chosen[i] = i, choice.flag
	}
	if err := t.findEnds(); err != nil {
		return err
	}
	t.findType()
	if err := t.findWeight(); err != nil {
		return err
	}
	t.claimProperties()
	if t.weight >= 0 {
		t.columns[t.weight].numbers = notationOf(t.values(t.weight), t.delimiter, opts.Decimal)
	} else if !opts.IgnoreWeights {
		t.suggestWeight()
	}
	return nil
}

func (t *edgeTable) findEnds() error {
	t.source = t.namedEnd(t.source, roleSource, sourceWords)
	t.target = t.namedEnd(t.target, roleTarget, targetWords)
	if t.source >= 0 && t.target >= 0 {
		return nil
	}
	free := t.possibleEnds()
	if t.source < 0 && t.target < 0 {
		if t.looksLikeNodeTable() {
			return fmt.Errorf("the header %s looks like that of a node table; pass it with --nodes, "+
				"or name the columns of the ends with --source and --target", excerpt(strings.Join(t.header, ", ")))
		}
		free = t.preferPair(free)
	} else if t.header != nil && len(free) != 1 {
		free = nil // one end is named, and nothing says which column is the other
	}
	for _, end := range []struct {
		column *int
		role   string
	}{{&t.source, roleSource}, {&t.target, roleTarget}} {
		if *end.column >= 0 {
			continue
		}
		if len(free) == 0 {
			return fmt.Errorf("no column of %s looks like the %s of an edge; name it with --%[2]s",
				excerpt(strings.Join(t.header, ", ")), end.role)
		}
		*end.column, free = free[0], free[1:]
		t.columns[*end.column].role = end.role
	}
	if t.header != nil && len(free) > 0 {
		t.p.warn("%s and %s were taken for the ends of the edges; --source and --target choose others",
			excerpt(t.columns[t.source].title()), excerpt(t.columns[t.target].title()))
	}
	return nil
}

func (t *edgeTable) namedEnd(chosen int, role string, words []string) int {
	if chosen >= 0 {
		return chosen
	}
	if i := t.withRole(role); i >= 0 {
		return i
	}
	names := make([]string, len(t.columns))
	for i, c := range t.columns {
		if c.role == "" {
			if names[i] = c.name; c.typed {
				names[i] = t.header[i]
			}
		}
	}
	i := findEnd(names, role, words)
	if i >= 0 {
		t.columns[i].role = role
	}
	return i
}

// possibleEnds lists the free columns whose names do not say that they hold
// something other than nodes.
func (t *edgeTable) possibleEnds() []int {
	var free []int
	for i, c := range t.columns {
		name := fold(c.name)
		other := slices.Contains(weightNames, name) || slices.Contains(typeNames, name) || timeName.MatchString(name) || c.name == ""
		if c.role == "" && (t.header == nil || !other || len(t.columns) == 2 && name != "weight") {
			free = append(free, i)
		}
	}
	return free
}

// preferPair picks out columns such as node1 and node2, wherever they are.
func (t *edgeTable) preferPair(free []int) []int {
	near := free[:min(len(free), titleRows)]
	for _, i := range near {
		for _, j := range near {
			if _, paired := pairStem(t.columns[i].name, t.columns[j].name); paired {
				return []int{i, j}
			}
		}
	}
	return free
}

func (t *edgeTable) looksLikeNodeTable() bool {
	if t.header == nil {
		return false
	}
	if t.withRole(roleKey) >= 0 {
		return true
	}
	second := fold(t.columns[1].name)
	return slices.Contains(keyNames, fold(t.columns[0].name)) && len(t.preferPair(t.possibleEnds())) != 2 ||
		slices.Contains(keyNames, fold(t.columns[0].name)) && slices.Contains([]string{"label", "labels", "name", "community"}, second)
}

// findType leaves aside Gephi's Type column, which holds Directed or Undirected.
func (t *edgeTable) findType() {
	t.direction = t.claim(roleDirection, typeNames[:1], func(c *column) bool {
		values := t.values(c.index)
		return !c.typed && len(values) > 0 && all(values, isDirection)
	})
	if t.edgeType < 0 {
		t.edgeType = t.claim(roleType, typeNames, untyped)
	}
}

func isDirection(value string) bool {
	return strings.EqualFold(value, "directed") || isUndirected(value)
}

func isUndirected(value string) bool {
	return strings.EqualFold(value, "undirected") || strings.EqualFold(value, "mutual")
}

func (t *edgeTable) findWeight() error {
	if t.weight >= 0 {
		return nil
	}
	t.weight = t.claim(roleWeight, weightNames, func(c *column) bool {
		values := t.values(c.index)
		return fold(c.name) == "weight" || !c.list && mostlyNumbers(values) && !looksLikeTimes(values)
	})
	if t.weight < 0 && t.header == nil {
		if err := t.weightByPosition(); err != nil {
			return err
		}
	}
	if t.weight >= 0 && t.p.opts.IgnoreWeights {
		t.columns[t.weight].role, t.weight = roleIgnored, -1
	}
	return nil
}

// weightByPosition takes the third column of a table that has no header.
func (t *edgeTable) weightByPosition() error {
	c := &t.columns[2]
	values := t.values(2)
	switch {
	case c.role != "" || timeName.MatchString(fold(c.name)):
	case len(values) > 0 && all(values, func(v string) bool { return v[0] == '{' }):
		c.role, t.dict = roleProperty, 2
	case t.p.opts.IgnoreWeights:
		c.role = roleIgnored
	case looksLikeTimes(values):
		c.role = roleIgnored
		t.p.warn("column 3 looks like timestamps, such as %s, and was left out; --weight 3 reads it as weights", excerpt(values[0]))
	case len(values) == len(t.sample) && len(values) > 1 && all(values, isWord):
		return &LineError{t.sample[0].line, errors.New("column 3 holds text such as " + excerpt(values[0]) +
			", not weights; --type-column 3 reads it as edge types, --target 3 as nodes, and --ignore-weights leaves it out")}
	default:
		c.role, t.weight = roleWeight, 2
	}
	return nil
}

func isWord(text string) bool {
	_, isFloat := plainFloat(text)
	return !isFloat && !isNumber(text)
}

// suggestWeight points to a lone column of numbers in a table without weights.
func (t *edgeTable) suggestWeight() {
	if len(t.properties) != 1 {
		return
	}
	c := t.properties[0]
	if (c.kind == kindInt || c.kind == kindFloat) && !c.list && !timeName.MatchString(fold(c.name)) {
		t.p.warn("%s is a property, and every edge has weight 1; --weight %[1]s reads it as weights", excerpt(c.name))
	}
}
