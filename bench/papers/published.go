package main

import "github.com/kithdb/kith/internal/lfr"

// tables holds the papers' figures, as printed there.
var tables = []table{
	{name: "lpa", rows: []row{
		{"lpa", nil, modularity, []cell{
			{"karate", .343, 0}, {"dolphins", .480, 0}, {"football", .592, 0}, {"polbooks", .495, 0},
			{"lesmis", .497, 0}, {"netscience", .910, 0}, {"power", .804, 0}, {"hep-th", .770, 0},
		}},
		{"lpam", nil, modularity, []cell{
			{"karate", .350, 0}, {"dolphins", .491, 0}, {"football", .578, 0}, {"polbooks", .489, 0}, {"lesmis", .521, 0},
		}},
	}},
	{name: "gclpa", rows: []row{
		{"gclpa", nil, modularity, []cell{
			{"karate", .391, 3}, {"dolphins", .508, 3}, {"lesmis", .537, 3}, {"polbooks", .514, 3},
			{"football", .594, 1}, {"jazz", .404, 5}, {"netscience", .906, 3}, {"polblogs", .423, 1},
			{"power", .803, 3}, {"hep-th", .760, 1}, {"ca-CondMat", .626, 1}, {"com-dblp", .691, 1},
		}},
	}},
	{name: "gclpa-lfr", rows: []row{
		{"lpa", nil, nmi, []cell{{"Net1", .800, 0}, {"Net2", 0, 0}, {"Net3", 0, 0}, {"Net4", .501, 0}, {"Net5", .179, 0}, {"Net6", .135, 0}}},
		{"gclpa", nil, nmi, []cell{{"Net1", .999, 0}, {"Net2", .458, 0}, {"Net3", .867, 0}, {"Net4", 1, 0}, {"Net5", .999, 0}, {"Net6", 1, 0}}},
	}},
	{name: "ili-lpa", rows: []row{
		{"ili-lpa", nil, modularity, []cell{
			{"karate", .371, 0}, {"dolphins", .523, 0}, {"football", .604, 0}, {"polbooks", .526, 0}, {"netscience", .921, 0},
			{"cond-mat-2003", .632, 0}, {"cond-mat-2005", .645, 0}, {"email-Enron", .562, 0}, {"com-dblp", .653, 0},
		}},
		{"ili-lpa", nil, nmi, []cell{{"karate", .837, 0}, {"dolphins", .566, 0}, {"football", .927, 0}, {"polbooks", .593, 0}}},
	}},
	{name: "lpad", rows: []row{
		{"lpad", nil, modularity, []cell{
			{"karate", .390, 0}, {"football", .600, 0}, {"dolphins", .495, 0}, {"lesmis", .527, 0}, {"polbooks", .521, 0}, {"sawmill", .469, 0},
		}},
		{"lpad", nil, density, []cell{
			{"karate", 7.18, 0}, {"football", 44.26, 0}, {"dolphins", 11.18, 0}, {"lesmis", 22.94, 0}, {"polbooks", 21.51, 0}, {"sawmill", 6.44, 0},
		}},
	}},
	{name: "elp", rows: []row{
		{"elp", map[string]any{"order": "random"}, nmi, []cell{{"karate", .931, 0}, {"football", .906, 0}, {"polbooks", .550, 0}, {"dolphins", .635, 0}}},
		{"elp", map[string]any{"order": "beta"}, nmi, []cell{{"football", .910, 0}}},
	}},
	{name: "newlcd", rows: []row{
		{"newlcd", nil, localF, []cell{{"karate", .867, 0}, {"football", .909, 0}, {"polbooks", .828, 0}}},
		{"clauset", nil, localF, []cell{{"karate", .671, 0}, {"football", .839, 0}, {"polbooks", .554, 0}}},
		{"lwp", nil, localF, []cell{{"karate", .662, 0}, {"football", .696, 0}, {"polbooks", .589, 0}}},
	}},
}

func shape(nodes int, meanDegree float64, maxDegree, minSize, maxSize int) lfr.Options {
	return lfr.Options{
		Nodes: nodes, MeanDegree: meanDegree, MaxDegree: maxDegree, MinSize: minSize, MaxSize: maxSize,
		DegreeExponent: 2, SizeExponent: 1, Mixing: 0.6,
	}
}

// generated holds the GCLPA paper's LFR graphs. It gives Net1 and Net4 largest
// sizes of 16 and 21, which cannot hold their nodes of highest degree; these are
// the least that can.
var generated = map[string]lfr.Options{
	"Net1": shape(1000, 20, 50, 5, 21),
	"Net2": shape(1000, 20, 50, 25, 100),
	"Net3": shape(1000, 20, 50, 10, 100),
	"Net4": shape(1000, 50, 100, 5, 41),
	"Net5": shape(1000, 50, 100, 25, 100),
	"Net6": shape(1000, 50, 100, 10, 100),
}

// commonShapes are the graphs of both the GCLPA and the NewLCD paper.
var commonShapes = []lfr.Options{
	shape(1000, 20, 50, 10, 50), shape(1000, 20, 50, 20, 100),
	shape(5000, 20, 50, 10, 50), shape(5000, 20, 50, 20, 100),
}

var (
	// The ILI-LPA paper gives no smallest size.
	iliShape  = shape(5000, 20, 500, 10, 500)
	lpadShape = lfr.Options{Nodes: 500, MeanDegree: 5, MaxDegree: 10, MinSize: 5, MaxSize: 100, DegreeExponent: 2, SizeExponent: 2}
)

var figures = []figure{
	{
		file:    "lfr-detect.svg",
		methods: []string{"auto", "louvain", "lpa", "lpam", "gclpa", "ili-lpa", "lpad", "elp"},
		panels:  append(panelsOf(nmi, commonShapes...), panel{iliShape, nmi}, panel{lpadShape, modularity}),
	},
	{file: "lfr-local.svg", methods: []string{"auto", "newlcd", "clauset", "lwp"}, panels: panelsOf(localF, commonShapes...)},
}
