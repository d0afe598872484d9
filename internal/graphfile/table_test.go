package graphfile

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func encode(enc encoding.Encoding, text string) string {
	encoded, err := enc.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return encoded
}

const cleanTable = "source,target,weight\nZoë,007,1.5\n007,7,2000\n"

func spreadsheetCases() []readCase {
	var cases []readCase
	for name, text := range map[string]string{
		"clean":             cleanTable,
		"byte order mark":   "\ufeff" + cleanTable,
		"UTF-16":            encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), cleanTable),
		"UTF-16 unmarked":   encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), cleanTable),
		"Windows-1252":      encode(charmap.Windows1252, cleanTable),
		"CRLF":              strings.ReplaceAll(cleanTable, "\n", "\r\n"),
		"CR":                strings.ReplaceAll(cleanTable, "\n", "\r"),
		"no last line end":  strings.TrimSpace(cleanTable),
		"semicolons":        strings.ReplaceAll(cleanTable, ",", ";"),
		"tabs":              strings.ReplaceAll(cleanTable, ",", "\t"),
		"bars":              strings.ReplaceAll(cleanTable, ",", "|"),
		"spaces":            strings.ReplaceAll(cleanTable, ",", "   "),
		"stray spaces":      strings.ReplaceAll(cleanTable, ",", " , "),
		"comma and tab":     "Zoë,\t007,\t1.5\n007,\t7,\t2000\n",
		"empty column":      strings.ReplaceAll(cleanTable, "\n", ",\n"),
		"empty rows":        "\nsource,target,weight\n,,\nZoë,007,1.5\n  \n007,7,2000\n,,\n\n",
		"decimal commas":    "source;target;weight\nZoë;007;1,5\n007;7;2.000\n",
		"spaced decimals":   "Zoë 007 1,5\n007 7 2000,0\n",
		"grouped thousands": "source,target,weight\nZoë,007,1.5\n007,7,\"2,000\"\n",
		"quotes":            "\"source\",\"target\",\"weight\"\n\"Zoë\", \"007\" ,\"1.5\"\n\"007\",\"7\",\"2e3\"\n",
		"title":             "Friends of ours\n" + cleanTable,
		"padded title":      "Friends,,\n,,\n" + cleanTable,
		"export details":    "Exported by:,Ada\nDate:,2024-01-02\n\n" + cleanTable,
		"title, no header":  "Friends\n\nZoë,007,1.5\n007,7,2000\n",
		"separator line":    "sep=;\nZoë;007;1.5\n007;7;2000\n",
		"case and order":    "WEIGHT,Target ,SOURCE\n1.5,007,Zoë\n2000,7,007\n",
		"other names":       "from_id,to_id,count\nZoë,007,1.5\n007,7,2000\n",
		"unknown names":     "spy,contact,weight\nZoë,007,1.5\n007,7,2000\n",
		"pandas index":      ",source,target,weight\n0,Zoë,007,1.5\n1,007,7,2000\n",
		"no header":         "Zoë,007,1.5\n007,7,2000\n",
		"comments":          "# spies\n% and others\nZoë 007 1.5 # a remark\n# more\n007 7 2000\n",
		"marked header":     "#source,target,weight\nZoë,007,1.5\n007,7,2000\n",
		"comment header":    "# weight source target\n1.5 Zoë 007\n2000 007 7\n",
		"joined files":      "source,target,weight\nZoë,007,1.5\nsource,target,weight\n007,7,2000\n",
		"Gephi":             "Source,Target,Type,Weight\nZoë,007,Undirected,1.5\n007,7,Undirected,2000\n",
		"networkx":          "Zoë 007 {'weight': 1.5}\n007 7 {'weight': 2000}\n",
	} {
		cases = append(cases, readCase{name: name, text: text, want: "Zoë>007*1.5 007>7*2000"})
	}
	return cases
}

func TestTablesAsSpreadsheetsSaveThem(t *testing.T) { runCases(t, spreadsheetCases()) }

var headerCases = []readCase{
	{name: "words above numbers", text: "foo bar\n1 2\n2 3\n", want: "1>2 2>3"},
	{name: "numbered names", text: "person1,person2\nada,bob\n", want: "ada>bob"},
	{name: "pair after other columns", text: "Book,Character A,Character B\nx,ada,bob\n", want: `ada>bob{"Book":"x"}`},
	{name: "numbered keys", text: "node1,node2\nnode3,node4\n", want: "node1>node2 node3>node4"},
	{name: "first keys come again", text: "ada,bob\nbob,cy\n", want: "ada>bob bob>cy"},
	{name: "letters", text: "x y\na b\n", want: "x>y a>b"},
	{name: "one row", text: "ada bob", want: "ada>bob"},
	{name: "ambiguous", text: "foo,bar\nada,bob\n", wantErr: "line 1…--header or --no-header"},
	{name: "with header", text: "foo,bar\nada,bob\n", opts: Options{Header: WithHeader}, want: "ada>bob"},
	{name: "without header", text: "from,to\nada,bob\n", opts: Options{Header: WithoutHeader}, want: "from>to ada>bob"},
	{name: "header among edges", text: "up down\nfrom to\nin out\n", wantErr: "line 2…--no-header"},
	{name: "named columns", text: "n,buyer,seller\n3,ada,bob\n", opts: Options{Source: "Seller", Target: "buyer", Weight: "n"}, want: "bob>ada*3"},
	{name: "numbered columns", text: "3 a b K\n4 b c L\n", opts: Options{Source: "2", Target: "3", Weight: "1", TypeColumn: "4"}, want: "a>b*3:K b>c*4:L"},
	{name: "misspelt column", text: cleanTable, opts: Options{Weight: "wieght"}, wantErr: `did you mean "weight"`},
	{name: "one column twice", text: cleanTable, opts: Options{Source: "1", Target: "source"}, wantErr: "the same column"},
	{name: "no source", text: "target,weight,since\na,1,2020\n", wantErr: "--source"},
	{name: "node table", text: "Id,Label\n1,Ada\n", wantErr: "--nodes"},
	{name: "wide node table", text: "id,city,age\n1,Oslo,3\n", wantErr: "--nodes"},
	{name: "header alone", text: "source,target\n", warning: "no nodes and no edges"},
	{name: "empty", text: "", warning: "no nodes and no edges"},
}

func TestHeaders(t *testing.T) { runCases(t, headerCases) }

var columnCases = []readCase{
	{name: "matrix", text: "0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0", wantErr: "adjacency matrix"},
	{name: "matrix with names", text: ",a,b,c\na,0,1,\nb,1,0,1\nc,,1,0", wantErr: "adjacency matrix"},
	{name: "square of edges", text: "0 1 1 9\n1 0 1 9\n1 2 0 9\n2 3 1 0", opts: Options{Source: "1"}, want: "0>1 1>0 1>2*0 2>3"},
	{name: "adjacency lists", file: "g.adjlist", text: "1 2 3\n2 3", wantErr: "write_edgelist"},
	{name: "arrows", text: "a -> b\nb -> c", opts: Options{Target: "3"}, want: "a>b b>c"},
	{
		name: "a word among numbers", text: "from,to,n\na,b,1\nb,c,2\nc,a,few",
		want: `a>b{"n":"1"} b>c{"n":"2"} c>a{"n":"few"}`, warning: `"few" is not a number`,
	},
	{name: "timestamps", text: "1 2 1082040961\n3 4 1082155839\n", want: "1>2 3>4", warning: "--weight 3"},
	{name: "milliseconds", text: "1,2,1082040961000\n3,4,1082155839000\n", want: "1>2 3>4", warning: "timestamps"},
	{name: "dates", text: "a,b,2020-01-02\nb,c,2021-01-02\n", want: "a>b b>c", warning: "timestamps"},
	{name: "timestamps on request", text: "1 2 1082040961\n", opts: Options{Weight: "3"}, want: "1>2*1.082040961e+09"},
	{name: "large weights", text: "1 2 1e9\n2 3 2e9\n", want: "1>2*1e+09 2>3*2e+09"},
	{name: "timestamps named value", text: "from,to,value\na,b,1082040961\n", want: `a>b{"value":1082040961}`},
	{name: "unknown numbers", text: "from,to,cost\na,b,3\n", want: `a>b{"cost":3}`, warning: `--weight "cost"`},
	{name: "some weights", text: "a b\nb c 0\nc a\n", want: "a>b b>c*0 c>a"},
	{name: "KONECT", text: "% asym positive\n% 2 3 3\n1 2\t4\t1082040961\n2 3\t1\t1082040962\n", want: "1>2*4 2>3", warning: "column 4"},
	{name: "KONECT bipartite", text: "% bip unweighted\n1 1\n", want: "left:1>right:1"},
	{name: "types", text: "source,target,type\na,b,KNOWS\nb,c,\n", opts: Options{EdgeType: "MET"}, want: "a>b:KNOWS b>c:MET"},
	{name: "unnamed types", text: "a b KNOWS\nb c MET\n", wantErr: "line 1…--type-column 3"},
	{name: "ignored weights", text: "source,target,weight\na,b,-1\n", opts: Options{IgnoreWeights: true}, want: "a>b"},
	{name: "displaced weight", text: "from,to,weight,n\na,b,2,3\n", opts: Options{Weight: "n"}, want: `a>b*3{"weight_":2}`},
	{name: "thousands or decimals", text: "a;b;1,234\n", wantErr: "line 1…--decimal"},
	{name: "points among semicolons", text: "a;b;1.234\n", wantErr: "--decimal"},
	{name: "decimal comma", text: "a;b;1,234\nb;c;1.234\n", opts: Options{Decimal: ','}, want: "a>b*1.234 b>c*1234"},
	{name: "two delimiters", text: "a,b,x;y\nb,c,x;z\n", wantErr: "--delimiter"},
	{name: "commas in keys", text: "Lee, A;Ray, B\nRay, B;Poe, C\n", want: "Lee, A>Ray, B Ray, B>Poe, C"},
	{name: "spaces in keys", text: "New York\tSan Jose\nSan Jose\tEl Paso\n", want: "New York>San Jose San Jose>El Paso"},
	{name: "quoted keys", text: "from,to\n\"a \"\"x\"\", b\",\"two\r\nlines\"\n5\" disk,\" c \"\n", want: "a \"x\", b>two\r\nlines 5\" disk> c "},
	{name: "hashtags", text: "from,to\n#go,#db\n# a remark\nx,#go\n", want: "#go>#db x>#go", warning: "read as data"},
	{name: "commented edge", text: "1 2\n#2 3\n3 4\n", want: "1>2 3>4"},
	{name: "formula", text: "from,to\n'=1+1,'s\n", want: "=1+1>'s"},
	{name: "raw", text: "from,to\n'=1+1,b\n", opts: Options{Raw: true}, want: "'=1+1>b"},
	{
		name: "guessed kinds", text: "from,to,n,x,ok,zip,long\na,b,1,1,TRUE,01234,12345678901234567890\nb,c,NA,2.5,false,90210,\n",
		want: `a>b{"long":"12345678901234567890","n":1,"ok":true,"x":1.0,"zip":"01234"} b>c{"ok":false,"x":2.5,"zip":"90210"}`,
	},
	{name: "dict", text: "a b {'c': \"it's\", 'd': (1, None), 'weight': 2}\nb c {}\n", want: `a>b*2{"c":"it's","d":[1,null]} b>c`},
}

func TestColumns(t *testing.T) { runCases(t, columnCases) }

var badRowCases = []readCase{
	{name: "one node", file: "f.txt", text: "1 2\n\n3\n4 5\n", wantErr: `f.txt: line 3: an edge needs two nodes`},
	{name: "first row", text: "1\n2 3\n3 4\n", wantErr: "line 1"},
	{name: "first weight", text: "a,b,oops\nb,c,1\n", wantErr: `line 1: weight "oops"`},
	{name: "negative", text: "a b 1\nb c -0.1\n", wantErr: `line 2: edge "b" -> "c"…--ignore-weights`},
	{name: "NaN", text: "a b NaN\n", wantErr: "line 1…NaN"},
	{name: "infinite", text: "a b 1\nb c Inf\n", wantErr: "line 2…+Inf"},
	{name: "hexadecimal", text: "a b 1\nb c 0x1p2\n", wantErr: "not a number"},
	{name: "too wide", text: "from,to,weight\na,b,1,5\n", wantErr: "line 2…4 columns"},
	{name: "totals", text: "from,to,weight\na,b,1\nTotal,,1\n", wantErr: "line 3…is empty"},
	{name: "after a long field", text: "from,to\n\"a\nb\",c\n,d\n", wantErr: "line 4"},
	{name: "open quote", text: "from,to\na,b\n\"c,d\ne,f\n", opts: Options{SkipBadRows: true}, wantErr: "line 3…never closes"},
	{name: "stated kind", text: "from,to,n:int\na,b,x\n", wantErr: `line 2: column "n"`},
	{name: "refused by the sink", text: "1 2\n1 " + strings.Repeat("k", 5000), wantErr: "line 2: the key is too long"},
	{name: "skipped", text: "1 2\n3\n4 5 x\n5 6\n6 7\n", opts: Options{SkipBadRows: true}, want: "1>2 5>6 6>7"},
	{name: "Cyrillic", text: encode(charmap.Windows1251, "from,to\nИван,Пётр\n"), wantErr: "line 2…--encoding"},
	{name: "named encoding", text: encode(charmap.Windows1251, "Иван,Пётр\n"), opts: Options{Encoding: charmap.Windows1251}, want: "Иван>Пётр"},
	{name: "mixed encodings", text: "from,to\nZoë,a\nZo\xeb,b\n", wantErr: "line 3…mixes"},
	{name: "workbook", text: "PK\x03\x04....", wantErr: "save the sheet as CSV"},
	{name: "binary", text: "\x7fELF\x02\x01\x01\x00\x00\x00\x00\x00", wantErr: "binary"},
	{name: "DOT", text: "digraph G {\n a -> b\n}", wantErr: "DOT"},
	{name: "web page", text: "<!DOCTYPE html>\n<html>", wantErr: "HTML"},
	{name: "unknown format", opts: Options{Format: "grapml"}, wantErr: `did you mean "graphml"`},
}

func TestBadRows(t *testing.T) { runCases(t, badRowCases) }

var nodeTableCases = []readCase{
	{name: "Gephi", text: "Source,Target\n1,2\n", nodes: "Id,Label,age\n1,Ada,36\n3,Cy,\n", want: `(1{"Label":"Ada","age":36}) (3{"Label":"Cy"}) 1>2`},
	{
		name: "neo4j-admin", text: ":START_ID,:END_ID,:TYPE,weight:float,x:IGNORE\n1,2,MET,2,y\n",
		nodes: "pid:ID,tags:string[],born:int,zip:string,:LABEL\n1,a;b,1815,123,Person;Poet\n",
		want:  `(1:Person:Poet{"born":1815,"pid":"1","tags":["a","b"],"zip":"123"}) 1>2*2:MET`,
	},
	{name: "id spaces", text: ":START_ID(User),:END_ID(Film)\n1,1\n", nodes: ":ID(Film)\n1\n", want: "(Film:1) User:1>Film:1"},
	{name: "key by its values", text: "from,to\nNO,SE\n", nodes: "name;code\nNorway;NO\n", want: `(NO{"name":"Norway"}) NO>SE`},
	{name: "id that edges do not use", text: "from,to\nada,bob\n", nodes: "id,name\n1,ada\n", want: `(ada{"id":1}) ada>bob`},
	{name: "named key", text: "a b", nodes: "key,name\n1,a\n", opts: Options{Key: "name"}, want: `(a{"key_":1}) a>b`},
	{name: "no header", text: "1 2", nodes: "1 0\n2 1\n", want: `(1{"column2":0}) (2{"column2":1}) 1>2`},
	{name: "keys alone", text: "a b", nodes: "id\nNew York\nEl Paso\n", want: "(New York) (El Paso) a>b"},
	{name: "title", text: "a b", nodes: "People\n\nID;x\na;1,5\n", want: `(a{"x":1.5}) a>b`},
	{name: "empty key", text: "a b", nodes: "id,x\na,1\n,2\n", wantErr: "nodes: line 3: the key is empty"},
}

func TestNodeTables(t *testing.T) { runCases(t, nodeTableCases) }
