package graphfile

import (
	"errors"
	"path/filepath"
	"regexp"
	"strings"
)

var (
	xmlRoot   = regexp.MustCompile(`<(?:\w+:)?(graphml|gexf)[\s>/]`)
	xmlStart  = regexp.MustCompile(`(?i)^<(\?xml|!--|!doctype|html[ >])`)
	jsonStart = regexp.MustCompile(`^(\{\s*("[^"]*"\s*:|\})|\[\s*[{\[\]])`)
	gmlStart  = regexp.MustCompile(`(?i)^(\w+\s+("[^"]*"|[\d.]+)\s+|#[^\r\n]*\s+)*graph\s*\[`)
	dotStart  = regexp.MustCompile(`(?i)^(strict\s+)?(di)?graph(\s+("[^"]*"|\w+))?\s*\{`)
	netStart  = regexp.MustCompile(`(?i)^\*(vertices|network)\b`)
	mtxStart  = regexp.MustCompile(`(?i)^%+\s*MatrixMarket`)
)

// FormatOfName returns the format that a file's extension stands for, or "".
func FormatOfName(name string) Format {
	switch ext := filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz")); ext {
	case ".csv", ".tsv", ".gml", ".graphml", ".gexf", ".json", ".mtx", ".metis":
		return Format(ext[1:])
	case ".graph":
		return METIS
	}
	return ""
}

// detect goes by the content where that is distinctive, and then by the name. It
// returns EdgeList for every kind of table.
func detect(name string, in *input) (Format, error) {
	if format, err := detectByContent(in); format != "" || err != nil {
		return format, err
	}
	if strings.HasSuffix(strings.TrimSuffix(strings.ToLower(name), ".gz"), ".adjlist") {
		return "", errors.New("kith does not read networkx's adjacency lists; save the graph with write_edgelist, " +
			"or pass --format edgelist if each row is an edge")
	}
	switch named := FormatOfName(name); named {
	case CSV, TSV:
		return EdgeList, nil
	case "", METIS:
		if looksLikeMETIS(in, named == METIS) {
			return METIS, nil
		}
		return EdgeList, nil
	default:
		return named, nil
	}
}

func detectByContent(in *input) (Format, error) {
	start := strings.TrimSpace(in.rest)
	if strings.HasPrefix(start, "<") {
		if root := xmlRoot.FindStringSubmatch(start); root != nil {
			return Format(root[1]), nil
		}
	}
	start = start[:min(len(start), 8<<10)]
	switch {
	case xmlStart.MatchString(start):
		return "", errors.New("the file is XML or HTML, but neither GraphML nor GEXF")
	case strings.HasPrefix(start, "```"):
		return "", errors.New("the file starts with a Markdown code fence (```); remove the fence lines")
	case dotStart.MatchString(start):
		return "", errors.New("the file is in Graphviz's DOT language, which kith does not read; gv2gml converts it")
	case jsonStart.MatchString(start):
		return JSON, nil
	case mtxStart.MatchString(start):
		return MatrixMarket, nil
	case gmlStart.MatchString(start):
		return GML, nil
	}
	sample, _ := in.sample()
	if line, _ := nextStatement(sample); netStart.MatchString(line) {
		return Pajek, nil
	}
	return "", nil
}

// nextStatement takes the next line that is neither blank nor a % comment.
func nextStatement(in *input) (string, bool) {
	for {
		line, ok := in.next()
		if line = strings.TrimSpace(line); !ok || line != "" && line[0] != '%' {
			return line, ok
		}
	}
}
