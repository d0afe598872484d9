package graphfile

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
)

var gmlCases = []readCase{
	{
		name: "labels as keys",
		text: "Creator \"x\"\n# a remark\ngraph [ edge [ source 1 target 2 value 2.5 on \"R&D &amp; &#xe1;\" ]\n" +
			"node [ id 1 label \"a\" n 3 tag 1 tag 2 at [ x 1.0 ] graphics [ w 1 ] ] node [ id 2 label \"b\" ] ]",
		want: `(a{"at":{"x":1.0},"n":3,"tag":[1,2]}) (b) a>b*2.5{"on":"R&D & á"}`,
	},
	{name: "equal labels", text: `graph [ node [ id 1 label "a" ] node [ id 2 label "a" ] ]`, want: `(1{"label":"a"}) (2{"label":"a"})`},
	{name: "chosen weight", text: `graph [ node [ id 1 ] edge [ source 1 target 1 n 2 ] ]`, opts: Options{Weight: "n"}, want: "(1) 1>1*2"},
	{name: "missing weight", text: `graph [ node [ id 1 ] edge [ source 1 target 1 ] ]`, opts: Options{Weight: "n"}, wantErr: `no edge has an attribute named "n"`},
	{name: "unknown node", text: "graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]", wantErr: `line 3: the edge names node "2"`},
	{name: "repeated id", text: "graph [\rnode [ id 1 ]\rnode [ id 1 ] ]", wantErr: "line 3: the node at line 2"},
	{name: "cut short", text: "graph [\nnode [ id 1 ]\n", wantErr: "line 3…the file ends"},
	{name: "deep", text: "graph [" + strings.Repeat("a [ ", 1000), wantErr: "deeper than 256"},
}

func graphMLOf(body string) string {
	return `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">` + body + "</graphml>"
}

var graphMLCases = []readCase{
	{
		name: "types and defaults",
		text: graphMLOf(`<key id="a" for="node" attr.name="n" attr.type="int"><default>7</default></key>
			<key id="b" attr.name="ok" attr.type="boolean"/><key id="w" for="edge" attr.name="Weight" attr.type="double"/>
			<graph><node id="x"><data key="a"> 1 </data><data key="b">True</data></node><node id="y"/>
			<edge source="x" target="y"><data key="w">2</data></edge></graph>`),
		want: `(x{"n":1,"ok":true}) (y{"n":7}) x>y*2`,
	},
	{
		name: "yEd groups",
		text: graphMLOf(`<graph><node id="n0"><data key="d"><y:S><y:NodeLabel>Group<y:M/></y:NodeLabel></y:S></data><graph>
			<node id="n0::n0"><data key="d"><y:NodeLabel>Inner</y:NodeLabel></data></node></graph></node><edge source="n0" target="n0::n0"/></graph>`),
		want: "(Group) (Inner) Group>Inner",
	},
	{
		name: "TinkerPop and Neo4j",
		text: graphMLOf(`<graph><node id="a"><data key="labelV">port</data></node><node id="b" labels=":X:Y"/>
			<edge source="a" target="b"><data key="labelE">route</data></edge><edge source="b" target="a" label="R"/></graph>`),
		want: "(a:port) (b:X:Y) a>b:route b>a:R",
	},
	{
		name: "declared encoding", want: "(Иван)",
		text: encode(charmap.Windows1251, `<?xml version="1.0" encoding="windows-1251"?>`+graphMLOf(`<graph><node id="Иван"/></graph>`)),
	},
	{
		name: "outside entity", wantErr: "line 2…built-in entities",
		text: "<!DOCTYPE g [<!ENTITY x SYSTEM \"other.txt\">]>\n" + graphMLOf(`<graph><node id="a"><data key="d">&x;</data></node></graph>`),
	},
	{name: "bad value", text: graphMLOf("<key id='a' attr.type='int'/><graph>\r<node id='x'><data key='a'>1.5</data></node></graph>"), wantErr: `line 2: attribute "a"`},
	{name: "hyperedge", text: graphMLOf("<graph><hyperedge/></graph>"), wantErr: "hyperedge"},
	{name: "cut short", text: "<graphml><graph>\n<node id='a'/>", wantErr: "line 2: the file ends"},
	{name: "deep", text: "<graphml>" + strings.Repeat("<graph>", 1000), wantErr: "deeper than 256"},
}

var gexfCases = []readCase{
	{
		name: "attributes",
		text: `<gexf><graph><attributes class="node"><attribute id="0" title="x" type="float"><default>2</default></attribute>
			<attribute id="1" title="tags" type="liststring"/></attributes>
			<nodes><node id="0" label="a"><attvalues><attvalue for="1" value="[p, q]"/></attvalues></node><node id="1" label="b"/></nodes>
			<edges><edge source="0" target="1" weight="0.5" kind="K" type="undirected"/><edge source="1" target="0"/></edges></graph></gexf>`,
		want: `(a{"tags":["p","q"],"x":2.0}) (b{"x":2.0}) a>b*0.5:K b>a`,
	},
	{name: "names as ids", text: `<gexf><graph><nodes><node id="ada" label="Ada L"/></nodes></graph></gexf>`, want: `(ada{"label":"Ada L"})`},
	{name: "negative", text: `<gexf><graph><edges><edge source="a" target="b" weight="-1"/></edges></graph></gexf>`, wantErr: "--ignore-weights"},
	{name: "other root", text: `<graphml/>`, opts: Options{Format: GEXF}, wantErr: "expected <gexf>"},
}

var nodeLinkCases = []readCase{
	{
		name: "ids",
		text: `{"links":[{"source":"a","target":"b","value":2,"type":"K"}],"nodes":[{"id":"a","labels":["P"],"n":1,"x":1.0,"y":NaN,"m":{"l":[null,"\u00e9"]}}]}`,
		want: `(a:P{"m":{"l":[null,"é"]},"n":1,"x":1.0,"y":NaN}) a>b*2:K`,
	},
	{name: "places", text: `{"nodes":[{"name":"a"},{"name":"b"}],"links":[{"source":1,"target":0}]}`, want: `(a{"name":"a"}) (b{"name":"b"}) b>a`},
	{name: "places beside ids", text: `{"nodes":[{"id":"a"},{"id":"b"}],"links":[{"source":1,"target":0}]}`, want: "(a) (b) b>a"},
	{name: "numbers as ids", text: `{"nodes":[{"id":1},{"id":0}],"edges":[{"source":1,"target":0,"key":0}],"multigraph":true}`, want: "(1) (0) 1>0"},
	{name: "Cytoscape", text: `{"elements":{"nodes":[{"data":{"id":"a"}}],"edges":[{"data":{"source":"a","target":"b"}}]}}`, want: "(a) a>b"},
	{name: "bare list", text: `[["a","b",2],{"from":"b","to":"c"}]`, want: "a>b*2 b>c"},
	{name: "bad place", text: "{\"nodes\":[{\"id\":\"a\"}],\n\"links\":[{\"source\":0,\"target\":5}]}", wantErr: "line 2…node 5"},
	{name: "no end", text: `{"links":[{"source":"a"}]}`, wantErr: "lacks its source or its target"},
	{name: "no graph", text: `{"a":1}`, wantErr: `no list named "nodes"`},
	{name: "syntax", text: "{\"nodes\":[\n{\"id\" 1}]}", wantErr: `line 2: expected ":"`},
	{name: "deep", text: `{"a":` + strings.Repeat("[", 1000), wantErr: "deeper than 256"},
}

var pajekCases = []readCase{
	{
		name: "labels and relations",
		text: "% x\n*Network n\n*Vertices 2\n1 \"New York\" 0.5 0.25 box\n2 b\n*Arcs :1 \"likes\"\n1 2 2 c Blue\n*Edges\n2 1 c Red\n1: 2 2\n",
		want: `(New York{"x":0.5,"y":0.25}) (b) New York>b*2:likes b>New York b>b:likes`,
	},
	{name: "some labels", text: "*vertices 2\n1 \"a\"\n*edges\n1 2\n", want: `(1{"label":"a"}) (2) 1>2`},
	{name: "edges from both ends", text: "*vertices 3\n*edgeslist\n1 2 3\n2 1\n", want: "(1) (2) (3) 1>2 1>3"},
	{name: "arcs both ways", text: "*vertices 2\n*arcslist\n1 2\n2 1\n", want: "(1) (2) 1>2 2>1"},
	{name: "matrix", text: "*Vertices 2\n*Matrix\n0 3\n1 0\n", want: "(1) (2) 1>2*3 2>1"},
	{name: "two-mode matrix", text: "*Vertices 3 1\n*Matrix\n0 2\n", want: "(1) (2) (3) 1>3*2"},
	{name: "project", text: "*Vertices 1\n*Partition p\n*Vertices 1\n5\n", want: "(1)", warning: "only the first network"},
	{name: "short matrix", text: "*Vertices 2\n*Matrix\n0 3\n", wantErr: "2 rows of 2"},
	{name: "out of range", text: "*Vertices 2\n*Edges\n1 3\n", wantErr: "line 3: expected a node from 1 to 2"},
	{name: "billions", text: "*Vertices 4000000000\n*Edges\n1 2\n", wantErr: "line 1: the header declares 4000000000 nodes"},
}

const matrixBanner = "%%MatrixMarket matrix "

var matrixCases = []readCase{
	{name: "symmetric", text: matrixBanner + "coordinate real symmetric\n% x\n3 3 2\n2 1 .5\n2 2 1\n", want: "(1) (2) (3) 2>1*0.5 2>2"},
	{name: "not square", text: matrixBanner + "coordinate pattern general\n1 2 1\n1 1\n", want: "(row:1) (column:1) (column:2) row:1>column:1"},
	{name: "dense", text: matrixBanner + "array real general\n2 2\n0\n3\n0\n1\n", want: "(1) (2) 2>1*3 2>2"},
	{name: "dense symmetric", text: matrixBanner + "array real symmetric\n2 2\n0\n3\n4\n", want: "(1) (2) 2>1*3 2>2*4"},
	{name: "no banner", file: "a.MTX", text: "2 2 1\n1 2\n", want: "(1) (2) 1>2"},
	{name: "complex", text: matrixBanner + "coordinate complex general\n1 1 1\n1 1 1 1\n", wantErr: "--ignore-weights"},
	{name: "cut short", text: matrixBanner + "coordinate pattern general\n2 2 2\n1 2\n", wantErr: "ends after 1"},
	{name: "billions", text: matrixBanner + "coordinate pattern general\n4000000000 4000000000 1\n1 2\n", wantErr: "declares 4000000000 nodes"},
	{name: "trillions", text: matrixBanner + "coordinate pattern general\n9000000000000 9000000000000 1\n", wantErr: "at most 4294967295"},
}

var metisCases = []readCase{
	{name: "by content", text: "% x\n4 2\n2 3\n1\n1\n\n", want: "(1) (2) (3) (4) 1>2 1>3"},
	{name: "last blank lines dropped", text: "4 2\n2 3\n1\n1\n", want: "(1) (2) (3) (4) 1>2 1>3"},
	{name: "weights", file: "g.graph", text: "2 1 11\n7 2 5\n8 1 5\n", want: `(1{"weight":7}) (2{"weight":8}) 1>2*5`},
	{name: "triangle by name", file: "g.graph", text: "3 3\n2 3\n1 3\n1 2\n", want: "(1) (2) (3) 1>2 1>3 2>3"},
	{name: "edge list with the name", file: "g.graph", text: "1 2\n2 3\n", want: "1>2 2>3"},
	{name: "one end only", text: "3 1\n2\n\n1\n", opts: Options{Format: METIS}, wantErr: "only one end"},
	{name: "wrong count", text: "2 5\n2\n1\n", opts: Options{Format: METIS}, wantErr: "declares 5 edges"},
	{name: "cut short", file: "g.graph", text: "3 2\n2\n", wantErr: "ends after 1"},
	{name: "billions", file: "g.graph", text: "4000000000 1\n2\n1\n", wantErr: "declares 4000000000 nodes"},
}

func TestGML(t *testing.T)          { runCases(t, gmlCases) }
func TestGraphML(t *testing.T)      { runCases(t, graphMLCases) }
func TestGEXF(t *testing.T)         { runCases(t, gexfCases) }
func TestNodeLink(t *testing.T)     { runCases(t, nodeLinkCases) }
func TestPajek(t *testing.T)        { runCases(t, pajekCases) }
func TestMatrixMarket(t *testing.T) { runCases(t, matrixCases) }
func TestMETIS(t *testing.T)        { runCases(t, metisCases) }

func TestFileDeclaresItselfUndirected(t *testing.T) {
	const gmlRest, ends = "node [ id 1 ] edge [ source 1 target 1 ] ]", `<edge source="a" target="b" `
	for text, want := range map[string]bool{
		"1 2":                                false,
		"% sym unweighted\n1 2":              true,
		"% asym unweighted\n1 2":             false,
		"Source,Target,Type\na,b,Undirected": true,
		"Source,Target,Type\na,b,Directed\nb,c,Undirected": false,
		"graph [ " + gmlRest:            true,
		"graph [ directed 1 " + gmlRest: false,
		"graph [ node [ id 1 ] ]":       false,
		graphMLOf(`<graph edgedefault="undirected">` + ends + `/></graph>`):                                                    true,
		graphMLOf(`<graph edgedefault="undirected">` + ends + `directed="true"/></graph>`):                                     false,
		graphMLOf(`<graph edgedefault="directed">` + ends + `directed="false"/></graph>`):                                      true,
		graphMLOf(`<graph edgedefault="directed"><node id="a"><graph edgedefault="undirected"/></node>` + ends + `/></graph>`): false,
		`<gexf><graph>` + ends + `/></graph></gexf>`:                                                                           true,
		`<gexf><graph>` + ends + `type="directed"/></graph></gexf>`:                                                            false,
		`<gexf><graph defaultedgetype="directed">` + ends + `/></graph></gexf>`:                                                false,
		`{"links": [[1, 2]], "directed": false}`:                                                                               true,
		`{"links": [[1, 2]]}`:                                                                                                  false,
		"*Vertices 2\n*Arcs\n*Edges\n1 2":                                                                                      true,
		"*Vertices 2\n*Arcs\n2 1\n*Edges\n1 2":                                                                                 false,
		"%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1":                                                       true,
		"%%MatrixMarket matrix coordinate pattern general\n2 2 1\n2 1":                                                         false,
		"3 2\n2\n1 3\n2": true,
	} {
		report, err := Read(t.Context(), File{Reader: strings.NewReader(text)}, &memory{}, Options{})
		if err != nil || report.Undirected != want {
			t.Errorf("%s\nundirected = %v, %v; want %v", text, report.Undirected, err, want)
		}
	}
}
