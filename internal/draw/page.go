package draw

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
	"math"

	"github.com/kithdb/kith/internal/safetext"
)

var (
	//go:embed page.html
	pageHTML string
	//go:embed page.css
	pageCSS string
	//go:embed page.js
	pageJS string
)

// pageData is what page.js knows of the picture.
type pageData struct {
	Marks    []pageMark  `json:"marks"`
	Links    [][2]int    `json:"links"`
	Groups   []pageGroup `json:"groups"`
	FontSize float64     `json:"fontSize"`
	ZoomStep float64     `json:"zoomStep"`
}

type pageMark struct {
	Name    string      `json:"name"`
	Group   int         `json:"group"`
	X       float64     `json:"x"`
	Y       float64     `json:"y"`
	Radius  float64     `json:"r"`
	Level   int         `json:"level"`
	Details [][2]string `json:"details"`
	Members []string    `json:"members,omitempty"`
}

type pageGroup struct {
	Name   string `json:"name"`
	Size   int    `json:"size"`
	Colour string `json:"colour"`
	Hint   string `json:"hint"`
}

type pageLegend struct {
	Symbol template.HTML
	Text   string
}

// WriteHTML writes a page that holds all it needs. Its policy lets only its own
// script run, and lets nothing be fetched.
func (p *Picture) WriteHTML(w io.Writer) error {
	page, err := template.New("page").Parse(pageHTML)
	if err != nil {
		return err
	}
	var graph canvas
	p.drawGraph(&graph, true)
	var legend []pageLegend
	for _, entry := range p.legend {
		var symbol canvas
		symbol.symbol(entry.style, point{8, 8}, 5.5, fadedColour)
		legend = append(legend, pageLegend{template.HTML(symbol.String()), entry.text})
	}
	hash := sha256.Sum256([]byte(pageJS))
	return page.Execute(w, struct {
		Title, Summary, ViewBox, ScriptHash string
		Omissions                           []string
		Legend                              []pageLegend
		Graph                               template.HTML
		Data                                pageData
		Style                               template.CSS
		Script                              template.JS
	}{
		safetext.Terminal(p.Title), safetext.Terminal(p.Summary), viewBox(p.frame), base64.StdEncoding.EncodeToString(hash[:]),
		p.Omissions, legend, template.HTML(graph.String()), p.pageData(), template.CSS(pageCSS), template.JS(pageJS),
	})
}

func (p *Picture) pageData() pageData {
	tenths := func(v float64) float64 { return math.Round(10*v) / 10 }
	data := pageData{Marks: []pageMark{}, Links: [][2]int{}, Groups: []pageGroup{}, FontSize: tenths(p.fontSize), ZoomStep: zoomStep}
	for _, m := range p.marks {
		shown := pageMark{Name: safetext.Terminal(m.name), Group: m.group, X: tenths(m.at.x), Y: tenths(m.at.y), Radius: tenths(m.radius), Level: m.level}
		for _, detail := range m.details {
			shown.Details = append(shown.Details, [2]string{safetext.Terminal(detail[0]), safetext.Terminal(detail[1])})
		}
		for _, key := range m.members {
			shown.Members = append(shown.Members, safetext.Terminal(key))
		}
		data.Marks = append(data.Marks, shown)
	}
	for _, l := range p.links {
		data.Links = append(data.Links, [2]int{l.a, l.b})
	}
	for _, g := range p.groups {
		data.Groups = append(data.Groups, pageGroup{safetext.Terminal(g.name), g.size, g.colour, p.hint(g)})
	}
	return data
}

// hint names a group's best-connected members.
func (p *Picture) hint(g group) string {
	const count = 3
	var names []string
	for _, m := range g.marks[:min(count, len(g.marks))] {
		names = append(names, p.marks[m].name)
	}
	if p.overview {
		names = p.marks[g.marks[0]].members
	}
	hint := ""
	for i, name := range names[:min(count, len(names))] {
		if i > 0 {
			hint += ", "
		}
		hint += shortName(name)
	}
	return hint
}
