package cli

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/algo"
	"github.com/kithdb/kith/internal/safetext"
	"github.com/kithdb/kith/internal/suggest"
)

func truthFlag() cli.Flag {
	return &cli.StringFlag{Name: "truth", Usage: "compare with known groups: a file of nodes and groups, or a node property, as `GROUPS`"}
}

// groups numbers the group of each node that has one.
type groups struct {
	of      map[string]uint32
	numbers map[string]uint32
	// members is the inverse of of, once accuracyOf has needed it.
	members map[uint32][]string
}

func (g *groups) set(key, group string) {
	if _, ok := g.numbers[group]; !ok {
		g.numbers[group] = uint32(len(g.numbers))
	}
	g.of[key] = g.numbers[group]
}

// truth returns the groups of --truth, or nil.
func (s *session) truth(db *kith.DB) (known *groups, err error) {
	if !s.IsSet("truth") {
		return nil, nil
	}
	err = db.View(s.ctx, func(tx *kith.Tx) error {
		known, err = s.readGroups(tx, s.String("truth"))
		return err
	})
	return known, err
}

// readGroups reads a file, if there is one of that name, or else a node property.
func (s *session) readGroups(tx *kith.Tx, source string) (*groups, error) {
	s.bar.report("reading", -1)
	g := &groups{of: map[string]uint32{}, numbers: map[string]uint32{}}
	if info, err := os.Stat(source); err == nil && !info.IsDir() {
		if err := g.readFile(tx, source); err != nil || len(g.of) > 0 {
			return g, err
		}
		return nil, fmt.Errorf("%s names no node of the graph: each line takes a node and then its group", source)
	}
	for node, err := range tx.Nodes() {
		if err != nil {
			return nil, err
		}
		if value := node.Properties[source]; value != nil {
			g.set(node.Key, fmt.Sprint(value))
		}
	}
	if len(g.of) > 0 {
		return g, nil
	}
	stats, err := tx.Stats()
	known := slices.Sorted(maps.Keys(stats.Properties))
	for _, labelling := range stats.Labellings {
		known = append(known, labelling.Name)
	}
	known = slices.DeleteFunc(known, func(name string) bool { return name == source })
	return nil, cmp.Or(err, fmt.Errorf("%q is neither a file nor a property of any node%s", source, suggest.Hint(source, known)))
}

// readFile passes over the rows of nodes that the graph lacks, a header among them.
func (g *groups) readFile(tx *kith.Tx, path string) error {
	keys, names, err := readPairs(path)
	const batch = 4096
	for i := 0; err == nil && i < len(keys); i++ {
		if i%batch == 0 {
			tx.Prefetch(keys[i:min(i+batch, len(keys))]...)
		}
		var known bool
		if known, err = tx.HasNode(keys[i]); known {
			g.set(keys[i], names[i])
		}
	}
	return err
}

// readPairs returns the first two columns of a file.
func readPairs(path string) (keys, names []string, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	defer func() { _ = file.Close() }() // It was only read.
	err = scanLines(file, func(number int, line string) error {
		if isComment(line) {
			return nil
		}
		fields, err := splitFields(line)
		if err != nil || len(fields) < 2 {
			return fmt.Errorf("line %d: expected a node and its group, found %.80q", number, line)
		}
		keys, names = append(keys, fields[0]), append(names, fields[1])
		return nil
	})
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	return keys, names, nil
}

func isComment(line string) bool {
	line = strings.TrimSpace(line) + " "
	return (line[0] == '#' || line[0] == '%') && (line[1] == ' ' || line[1] == '\t' || line[1] == line[0])
}

// splitFields splits a line at tabs, or else at commas or semicolons outside
// quotes, or else at spaces.
func splitFields(line string) ([]string, error) {
	line = strings.TrimSpace(line)
	unquoted := ""
	for i, part := range strings.Split(line, `"`) {
		if i%2 == 0 {
			unquoted += part
		}
	}
	reader := csv.NewReader(strings.NewReader(line))
	reader.Comma, reader.TrimLeadingSpace, reader.LazyQuotes = ' ', true, true
	for _, separator := range ",;\t" {
		if strings.ContainsRune(unquoted, separator) {
			reader.Comma = separator
		}
	}
	if reader.Comma == ' ' && unquoted == line {
		return strings.Fields(line), nil
	}
	fields, err := reader.Read()
	for i := range fields {
		fields[i] = safetext.FromCell(strings.TrimSpace(fields[i]))
	}
	return fields, err
}

// agreement compares a partition with known groups, over the nodes that have one.
type agreement struct {
	NMI   float64 `json:"nmi"`
	AMI   float64 `json:"ami"`
	ARI   float64 `json:"ari"`
	Known int     `json:"known_nodes"`
}

func (g *groups) compare(partition func(yield func(key string, community uint32) bool)) (a *agreement, err error) {
	var known, found []uint32
	for key, community := range partition {
		if group, ok := g.of[key]; ok {
			known, found = append(known, group), append(found, community)
		}
	}
	a = &agreement{Known: len(known)}
	if a.NMI, err = algo.NMI(known, found); err != nil {
		return nil, err
	}
	if a.AMI, err = algo.AMI(known, found); err != nil {
		return nil, err
	}
	a.ARI, err = algo.ARI(known, found)
	return a, err
}

func (g *groups) compareResult(result *kith.DetectResult) (*agreement, error) {
	if g == nil {
		return nil, nil
	}
	return g.compare(func(yield func(string, uint32) bool) {
		for a := range result.Assignments() {
			if !yield(a.Node, uint32(a.Community)) {
				return
			}
		}
	})
}

func (s *session) printAgreement(a *agreement) {
	if a != nil {
		s.printf("Against the known groups of %s: NMI %.4f, AMI %.4f, ARI %.4f\n", count(a.Known, "node"), a.NMI, a.AMI, a.ARI)
	}
}

// accuracy compares one community with the known group of a node.
type accuracy struct {
	Precision float64 `json:"precision"`
	Recall    float64 `json:"recall"`
	F1        float64 `json:"f1"`
}

func (g *groups) accuracyOf(key string, members []string) *accuracy {
	if g == nil {
		return nil
	}
	group, ok := g.of[key]
	if !ok {
		return nil
	}
	if g.members == nil {
		g.members = map[uint32][]string{}
		for other, its := range g.of {
			g.members[its] = append(g.members[its], other)
		}
	}
	numbers := map[string]algo.NodeID{}
	var known, found []algo.NodeID
	for i, other := range g.members[group] {
		numbers[other], known = algo.NodeID(i), append(known, algo.NodeID(i))
	}
	for i, member := range members {
		number, ok := numbers[member]
		if !ok {
			number = algo.NodeID(len(known) + i)
		}
		found = append(found, number)
	}
	a := algo.AccuracyOf(found, known)
	return &accuracy{a.Precision, a.Recall, a.F1}
}
