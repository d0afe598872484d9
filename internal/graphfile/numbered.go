package graphfile

import (
	"fmt"
	"math"
	"strconv"

	"github.com/kithdb/kith/store"
)

// A header may declare nodes that no other line mentions, but only so many: a few
// bytes must not be able to fill a database.
const (
	maxDeclared      = math.MaxUint32
	maxUnmentioned   = 1 << 20
	nodesPerMentions = 4
)

// numbering is the nodes 1 to count of Pajek, Matrix Market and METIS files.
type numbering struct {
	count    int64
	prefix   string
	line     int // of the header
	mentions int64
}

func declareNodes(line int, text string) (numbering, error) {
	count, ok := smallNumber(text)
	if !ok && !isNumber(text) {
		return numbering{}, errorAt(line, "expected the number of nodes, found %s", excerpt(text))
	}
	if !ok || count > maxDeclared {
		return numbering{}, errorAt(line, "the header declares %s nodes, but the number must be whole, and at most %d", excerpt(text), int64(maxDeclared))
	}
	return numbering{count: count, line: line}, nil
}

// parse returns the number and the key of the node that text mentions.
func (n *numbering) parse(text string) (int64, string, error) {
	number, ok := smallNumber(text)
	if !ok || number < 1 || number > n.count {
		return 0, "", fmt.Errorf("expected a node from 1 to %d, found %s", n.count, excerpt(text))
	}
	n.mentions++
	if text[0] == '0' || n.prefix != "" {
		return number, n.key(number), nil
	}
	return number, text, nil
}

func (n *numbering) key(number int64) string { return n.prefix + strconv.FormatInt(number, 10) }

// emitAll emits every node that has not been already, so that those without edges
// exist too. It is called last, when the file has shown its real size.
func (n *numbering) emitAll(p *parser, emitted func(int64) bool) error {
	if n.count > maxUnmentioned+nodesPerMentions*n.mentions {
		return errorAt(n.line, "the header declares %d nodes, but the file mentions at most %d", n.count, n.mentions)
	}
	for number := int64(1); number <= n.count; number++ {
		if emitted != nil && emitted(number) {
			continue
		}
		if err := p.node(n.line, store.Node{Key: n.key(number)}); err != nil {
			return err
		}
	}
	return nil
}
