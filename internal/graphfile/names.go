package graphfile

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// Column names, folded, with the likeliest first.
var (
	sourceWords = strings.Fields("source src from start head origin sender caller parent citing follower quelle von origen fuente")
	targetWords = strings.Fields("target dst dest destination tgt trg to end tail sink receiver recipient callee child cited followee followed ziel nach destino cible")
	weightNames = strings.Fields("weight weights edgeweight wt w value count strength amount frequency freq gewicht poids peso")
	typeNames   = strings.Fields("type edgetype reltype relationshiptype")
	keyNames    = strings.Fields("key id nodeid node nodekey vertex vertexid")
	labelsNames = strings.Fields("labels")

	// nodeWords are what people call a column of nodes, without saying which end.
	nodeWords = strings.Fields("node nodes vertex id key name label user person people friend actor author character member " +
		"employee manager customer product item page paper gene protein team player city airport station country company " +
		"account entity word ego alter left right first second home away winner loser buyer seller column col")
)

// fold drops letter case, spaces and punctuation from a name.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// endRank is 0 if name is one of words, more if it only builds on one, as
// FromNodeId and source_airport do, and -1 otherwise.
func endRank(name string, words []string) int {
	folded := fold(name)
	if i := slices.Index(words, folded); i >= 0 {
		return i
	}
	for i, word := range words {
		rest, found := strings.CutPrefix(folded, word)
		if !found {
			rest, found = strings.CutSuffix(folded, word)
		}
		if found && (rest == "nid" || isNodeWord(rest)) {
			return len(words) + i
		}
	}
	return -1
}

func isNodeWord(folded string) bool {
	for _, suffix := range []string{"", "id", "name", "key"} {
		if stem, found := strings.CutSuffix(folded, suffix); found && slices.Contains(nodeWords, stem) {
			return true
		}
	}
	return false
}

var numbered = regexp.MustCompile(`^(.+?)[12ab](id|name)?$`)

// pairStem returns "node" for node1 and node2, or for "Node A" and "Node B".
func pairStem(first, second string) (string, bool) {
	first, second = fold(first), fold(second)
	match := numbered.FindStringSubmatch(first)
	if match == nil {
		return "", false
	}
	stem, suffix := match[1], match[2]
	return stem, first == stem+"1"+suffix && second == stem+"2"+suffix || first == stem+"a"+suffix && second == stem+"b"+suffix
}

var timeName = regexp.MustCompile(`^(ts|t|year|when|since|created(at)?|updated(at)?|(unix|start|end|date)?(time|date)(stamp)?)$`)

// heading is a header cell, with the annotation that neo4j-admin allows:
// "born:int", "tags:string[]", "personId:ID(Person)", ":START_ID".
type heading struct {
	name  string
	role  string // set by an annotation that gives one
	space string // the id space of a key
	typed bool
	kind  kind
	list  bool
}

var (
	annotation = regexp.MustCompile(`(?s)^(.*):([A-Za-z_]+)(\[\])?(?:\(([^()]*)\))?(?:\{[^{}]*\})?$`)
	roles      = map[string]string{
		"id": roleKey, "start_id": roleSource, "end_id": roleTarget, "type": roleType, "label": roleLabels, "ignore": roleIgnored,
	}
)

func parseHeading(text string) heading {
	if match := annotation.FindStringSubmatch(text); match != nil {
		word := strings.ToLower(match[2])
		if role, found := roles[word]; found {
			return heading{name: match[1], role: role, space: match[4]}
		}
		if k, found := kinds[word]; found && match[1] != "" {
			return heading{name: match[1], typed: true, kind: k, list: match[3] != ""}
		}
	}
	return heading{name: text}
}

// findEnd returns the column whose heading best names one end of an edge, or -1.
func findEnd(fields []string, role string, words []string) int {
	best, bestRank := -1, 0
	for i, field := range fields {
		h := parseHeading(field)
		if h.role == role {
			return i
		}
		if rank := endRank(h.name, words); h.role == "" && rank >= 0 {
			if h.typed {
				rank += 2 * len(words)
			}
			if best < 0 || rank < bestRank {
				best, bestRank = i, rank
			}
		}
	}
	return best
}

// findName returns the column that has the given name, or -1. An exact match
// comes before one in another letter case.
func findName(fields []string, name string) int {
	if i := slices.Index(fields, name); i >= 0 {
		return i
	}
	return slices.IndexFunc(fields, func(field string) bool {
		return strings.EqualFold(field, name) || strings.EqualFold(parseHeading(field).name, name)
	})
}
